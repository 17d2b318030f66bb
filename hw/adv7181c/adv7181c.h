/*
 * Analog Devices ADV7181C: a standard-definition decoder (the SDP), and a component processor (the
 * CP) for progressive, high-definition and computer signals. One of them works at a time.
 */
#pragma once

#include "hw/decoder/decoder.h"

extern const struct driver adv7181c_driver;
