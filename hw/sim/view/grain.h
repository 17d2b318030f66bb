/*
 * Cheap sensor noise: each row of each field adds a stretch of one long table,
 * from a place picked at random. No pixel's noise tells anything about its next.
 */
#pragma once

#include "hw/sim/parts/camera.h"

/* Pixels must keep this far from the ends of the legal range, 1 to 254. */
#define GRAIN_PEAK   15
#define GRAIN_PLACES 16384

struct grain {
    uint8_t table[2 * (GRAIN_PLACES + SIM_CAMERA_MAX_WIDTH)]; /* YUYV, signed */
};

/* Standard deviations, in levels. */
void grain_init(struct grain *grain, float luma, float chroma);

/* Adds noise to a row of YUYV; to may be from. */
void grain_add(const struct grain *grain, uint32_t seed, const uint8_t *from, uint8_t *to,
               int width);
