/* Tells the chips that we drive from each other and from similar ones. */
#pragma once

#include "hw/decoder/chip.h"

/* Only reads. Fails, naming what is there if it can, unless the chip is at the link's address. */
int decoder_identify(const struct decoder_chip *chip, struct link *link, struct error *err);
