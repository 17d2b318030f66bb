/*
 * What one block of an analog picture has beyond the camera's noise: dots that crawl along colour
 * edges, false colours in fine detail, and what is left of jitter. It is learnt from the block's
 * own history, and never exceeds what the block's edges can cause, so movement is not taken for it.
 */
#pragma once

#include "media/filter/noise.h"

/* Zero it to start. */
struct shimmer {
    float variance[2]; /* of a sample of luma, and of chroma, in squared levels */
    int lessons;
};

/* energy lies between a picture and mean, which together have share times the variance. */
void shimmer_learn(struct shimmer *shimmer, const struct block_energy *energy, float share,
                   const struct noise *noise, const struct block_mean *mean);

/* The most energy that it gives to one picture. */
float shimmer_limit(const struct shimmer *shimmer, enum energy_kind kind);
