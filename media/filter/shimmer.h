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

/* The most energy that it puts between two versions of a block, with share times the variance. */
struct block_energy shimmer_limit(const struct shimmer *shimmer, float share);

/* Adds the energy that the edges in mean give when they shift sideways, in squared pixels. */
void shimmer_add_jitter(struct block_energy *most, const struct block_mean *mean,
                        float squared_shift);

/* The mean square of the steps between neighbours along a line, in levels. */
float shimmer_luma_steps(const struct block_mean *mean);
