/* Measures sound in windows of a twentieth of a second, however it is cut into blocks. */
#pragma once

#include "media/detect/episode.h"

/* Zero it to start. */
struct loudness {
    double sum, squares;
    int count;
    int64_t window_start;
};

/* Samples are mono, from -1 to 1. Windows above threshold (dBFS; 0 is never) go to the episode. */
void loudness_hear(struct loudness *loudness, struct episode *episode, int threshold,
                   const float *samples, int count, int rate, int64_t pts);
