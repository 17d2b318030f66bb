/*
 * Measures a camera's noise from how its quieter blocks differ from their running means. Too low
 * an estimate only costs bytes and too high a one could hide something, so it falls quickly, rises
 * slowly, and never exceeds what a single picture can account for.
 */
#pragma once

#include "media/filter/nv12.h"

/* Zero it to start. */
struct noise {
    bool measured;
    float variance[ENERGY_KINDS]; /* of a sample, or of a cell's mean, in squared levels */
    float deviation[2];           /* of a sample of luma, and of chroma, in levels */
    float coarseness[2];          /* a cell's variance over a sample's; 1/16 if noise is white */
    float margin[ENERGY_KINDS];   /* times its variance, which noise alone almost never reaches */
};

struct noise_samples {
    float variances[ENERGY_KINDS][SAMPLED_BLOCKS];
    int count;
};

/* The energy that a block has when each of its samples is out by one level. */
extern const float energy_of_one_level[ENERGY_KINDS];

/* Sets a cautious deviation from a first picture, until there are two to compare. */
void noise_guess(struct noise *noise, const AVFrame *picture);

/* energy lies between two versions of a block, which together have share times the variance. */
void noise_add_sample(struct noise_samples *samples, const struct block_energy *energy,
                      float share);

/* Learns from samples that came from picture, and reorders them. Meant for a few calls a second. */
void noise_update(struct noise *noise, struct noise_samples *samples, const AVFrame *picture);
