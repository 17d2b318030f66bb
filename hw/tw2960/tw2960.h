/* Intersil (Techwell) TW2960: four composite decoders at 960H, each with a sound input. */
#pragma once

#include "hw/decoder/decoder.h"

extern const struct driver tw2960_driver;
