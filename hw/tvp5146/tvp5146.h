/* Texas Instruments TVP5146: one standard-definition decoder with ten input pins. */
#pragma once

#include "hw/decoder/decoder.h"

extern const struct driver tvp5146_driver;
