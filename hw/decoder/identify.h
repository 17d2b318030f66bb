/* The chips that we drive, and how to tell them and their relatives apart. */
#pragma once

#include "hw/decoder/chip.h"
#include "hw/sim/decoder/model.h"

struct chips_entry {
    const struct decoder_chip *chip;
    const struct decoder_model_type *model;
};

/* name is that of one of the three drivers. */
const struct chips_entry *chips_find(const char *name);

/* Only reads. Fails, naming what is there if it can, unless the chip is at the link's address. */
int decoder_identify(const struct decoder_chip *chip, struct link *link, struct error *err);
