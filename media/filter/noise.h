/*
 * Measures a camera's noise from how its quieter blocks differ from their running means. Too low
 * an estimate only costs bytes and too high a one could hide something, so it falls quickly, rises
 * slowly, and never exceeds what a single picture can account for.
 */
#pragma once

#include "media/filter/kernels.h"
#include "media/frame.h"

#define NOISE_SAMPLES 256

/* Zero it to start. */
struct noise {
    bool known;
    float energy[ENERGY_KINDS]; /* that it gives a block, against a mean with no noise of its own */
    float samples[ENERGY_KINDS][NOISE_SAMPLES];
    int sample_count;
};

/* The energy that a block has when each of its pixels, or cells, is out by one level. */
extern const float energy_of_one_level[ENERGY_KINDS];

/* mean_variance is the share of the noise's variance that was left in the block's mean. */
void noise_add_sample(struct noise *noise, const struct block_energy *energy, float mean_variance);

/* Learns from the samples added since the last call, which came from picture (NV12). */
void noise_update(struct noise *noise, const AVFrame *picture);

/* The standard deviation of a pixel's luma, in levels. */
double noise_deviation(const struct noise *noise);
