#include "media/filter/means.h"

#include "common/util.h"

#include <stdlib.h>

#define SMALLEST_GAIN 0.08F
#define LARGEST_GAIN  0.5F

#define SUSPECT_SHARE 0.7F /* of the limits */
#define PLAIN_SHARE   3.0F

/* Added to the limits, in squared levels: changes so slight that the encoder would discard them. */
static const float slight[ENERGY_KINDS] = {1.5F, 0.25F, 2.0F, 0.4F};

/* What follows from a mean's variance. Neighbours mostly share it, so it is worked out seldom. */
struct step {
    float variance, next_variance;
    int gain;
    struct block_energy suspected, certain;
};

void means_open(struct means *means, const AVFrame *picture)
{
    *means = (struct means){.kernels = kernels_fastest(), .columns = nv12_blocks(picture->width)};
    means->count = means->columns * nv12_blocks(picture->height);
    means->blocks = must(av_calloc(means->count, sizeof(*means->blocks)));
    means->variances = xcalloc(means->count, sizeof(*means->variances));
    means->shimmers = xcalloc(means->count, sizeof(*means->shimmers));
    means->jitters = xcalloc(means->count / means->columns, sizeof(*means->jitters));
    noise_guess(&means->noise, picture);
}

void means_close(struct means *means)
{
    av_free(means->blocks);
    free(means->variances);
    free(means->shimmers);
    free(means->jitters);
    *means = (struct means){0};
}

static struct block_energy track(struct means *means, int block, const AVFrame *picture, int gain)
{
    struct block_pixels pixels = nv12_block(picture, block);
    struct block_energy energy;
    means->kernels->track(&means->blocks[block], &pixels, gain, &energy);
    return energy;
}

/* A share of the most energy that noise gives two versions of a block, whose variances add up. */
static struct block_energy limit(const struct noise *noise, float variance, float share)
{
    struct block_energy most;
    for (int kind = 0; kind < ENERGY_KINDS; kind++) {
        float squared_levels =
            noise->margin[kind] * noise->variance[kind] * variance + slight[kind];
        most.of[kind] = (int32_t)(share * squared_levels * energy_of_one_level[kind]);
    }
    return most;
}

static bool exceeds(const struct block_energy *energy, const struct block_energy *most)
{
    return energy->of[0] > most->of[0] || energy->of[1] > most->of[1] ||
           energy->of[2] > most->of[2] || energy->of[3] > most->of[3];
}

/* Whether energy exceeds the limits, with a share of what else the block may have added to them. */
static bool exceeds_with(const struct block_energy *energy, const struct block_energy *most,
                         const struct block_energy *more, float share)
{
    bool any = false;
    for (int kind = 0; kind < ENERGY_KINDS; kind++)
        any |= energy->of[kind] > most->of[kind] + (uint32_t)(share * more->of[kind]);
    return any;
}

float means_jitter_variance(const struct means *means, int block)
{
    float jitter = means->jitters[block / means->columns];
    return jitter > 0 ? jitter * shimmer_luma_steps(&means->blocks[block]) : 0;
}

static enum change judge(const struct means *means, int block, const struct block_energy *energy,
                         const struct step *step)
{
    if (!exceeds(energy, &step->suspected))
        return CHANGE_NONE;
    struct block_energy more = shimmer_limit(&means->shimmers[block], 1 + step->variance);
    if (!exceeds_with(energy, &step->suspected, &more, SUSPECT_SHARE))
        return CHANGE_NONE;
    /* A young mean has jitter of its own, and its edges were not used to measure the lines. */
    float youth = (1 + step->variance) * (1 + step->variance);
    shimmer_add_jitter(&more, &means->blocks[block],
                       youth * means->jitters[block / means->columns]);
    return exceeds_with(energy, &step->certain, &more, 1)                 ? CHANGE_CERTAIN
           : exceeds_with(energy, &step->suspected, &more, SUSPECT_SHARE) ? CHANGE_SUSPECTED
                                                                          : CHANGE_NONE;
}

void means_measure_noise(struct means *means, const AVFrame *picture)
{
    struct noise_samples samples;
    samples.count = 0;
    for (int block = 0; block < means->count; block += nv12_sampling_step(picture)) {
        struct block_energy energy = track(means, block, picture, 0);
        noise_add_sample(&samples, &energy, 1 + means->variances[block]);
    }
    noise_update(&means->noise, &samples, picture);
    means->shimmer_due = true;
}

/* A picture counts equally with those before it, until the memory is full. */
static struct step plan_step(const struct noise *noise, float variance, float least_gain)
{
    float gain = MAX(variance / (1 + variance), least_gain);
    return (struct step){
        .variance = variance,
        .next_variance = (1 - gain) * (1 - gain) * variance + gain * gain,
        .gain = (int)(gain * GAIN_ONE),
        .suspected = limit(noise, 1 + variance, SUSPECT_SHARE),
        .certain = limit(noise, 1 + variance, 1),
    };
}

void means_add(struct means *means, const AVFrame *picture, float least_gain, uint8_t *changes)
{
    least_gain = CLAMP(least_gain, SMALLEST_GAIN, LARGEST_GAIN);
    means->least_variance = least_gain / (2 - least_gain);
    struct step step = {0};
    for (int first = 0; first < means->count; first += means->columns) {
        struct block_pixels pixels = nv12_block(picture, first);
        for (int block = first; block < first + means->columns; block++) {
            if (means->variances[block] != step.variance)
                step = plan_step(&means->noise, means->variances[block], least_gain);
            struct block_energy energy;
            means->kernels->track(&means->blocks[block], &pixels, step.gain, &energy);
            means->variances[block] = step.next_variance;
            if (means->shimmer_due)
                shimmer_learn(&means->shimmers[block], &energy, 1 + step.variance, &means->noise,
                              &means->blocks[block]);
            changes[block] = judge(means, block, &energy, &step);
            pixels.luma += BLOCK_SIDE;
            pixels.chroma += BLOCK_SIDE;
        }
    }
    means->shimmer_due = false;
}

float means_change_limit(const struct means *means)
{
    return (float)limit(&means->noise, 2, SUSPECT_SHARE).of[ENERGY_LUMA_CELLS] /
           energy_of_one_level[ENERGY_LUMA_CELLS];
}

void means_restart(struct means *means, int block, const AVFrame *picture)
{
    track(means, block, picture, GAIN_ONE);
    means->variances[block] = 1;
}

enum change means_drift(struct means *means, int block, const AVFrame *picture, float variance)
{
    struct block_energy energy = track(means, block, picture, 0);
    variance += means->variances[block];
    struct block_energy most = limit(&means->noise, variance, 1);
    if (!exceeds(&energy, &most))
        return CHANGE_NONE;
    struct block_energy more = shimmer_limit(&means->shimmers[block], variance);
    if (!exceeds_with(&energy, &most, &more, 1))
        return CHANGE_NONE;
    most = limit(&means->noise, variance, PLAIN_SHARE);
    return exceeds_with(&energy, &most, &more, PLAIN_SHARE) ? CHANGE_CERTAIN : CHANGE_SUSPECTED;
}

struct quarters means_quarters(const struct means *means, int block)
{
    const int half = BLOCK_SIDE / 2;
    struct quarters quarters;
    for (int quarter = 0; quarter < 4; quarter++) {
        int sum = 0;
        for (int y = 0; y < half; y++)
            for (int x = 0; x < half; x++)
                sum += means->blocks[block].luma[quarter / 2 * half + y][quarter % 2 * half + x];
        quarters.levels[quarter] = (float)sum / (half * half << MEAN_SHIFT);
    }
    return quarters;
}

void means_render(const struct means *means, int block, AVFrame *picture)
{
    struct block_pixels pixels = nv12_block(picture, block);
    means->kernels->render(&means->blocks[block], &pixels);
}
