#include "media/filter/noise.h"

#include "media/quantile.h"

#include <math.h>

#define PIXEL_UNIT (1 << (2 * MEAN_SHIFT))
#define CELL_UNIT  ((CELL_PIXELS * CELL_PIXELS * PIXEL_UNIT) >> (2 * CELL_SHIFT))

#define LUMA_PIXELS   (BLOCK_SIDE * BLOCK_SIDE)
#define CHROMA_PIXELS (LUMA_PIXELS / 2.0F)
#define LUMA_CELLS    ((float)LUMA_PIXELS / CELL_PIXELS)
#define CHROMA_CELLS  (CHROMA_PIXELS / CELL_PIXELS)

#define QUIET_SHARE   0.35F /* the quantile of blocks that is taken to hold only noise */
#define LIFELESS      0.06F /* a variance below this is a mask, a border or a clipped highlight */
#define LOUDEST       24.0F /* levels; beyond this the picture is only noise */
#define GRAIN_MARGIN  1.5F  /* how far variance in time may exceed that within a picture */
#define CHROMA_MARGIN 4.0F  /* and that of chroma, that of luma */
#define COARSEST      0.4F

#define GUESSED_SHARE 0.8F /* of a picture's grain, some of which is detail */
#define LOUDEST_GUESS 6.0F

/* Shares of the way to a measurement. Passing changes of light look like coarse noise. */
#define FALL            0.5F
#define RISE            0.2F
#define COARSENESS_FALL 0.2F
#define COARSENESS_RISE 0.02F /* at most, as a share of itself */

const float energy_of_one_level[ENERGY_KINDS] = {
    [ENERGY_LUMA_PIXELS] = LUMA_PIXELS * PIXEL_UNIT,
    [ENERGY_LUMA_CELLS] = LUMA_CELLS * CELL_UNIT,
    [ENERGY_CHROMA_PIXELS] = CHROMA_PIXELS * PIXEL_UNIT,
    [ENERGY_CHROMA_CELLS] = CHROMA_CELLS * CELL_UNIT,
};

/* The QUIET_SHARE quantile of pure noise over its mean: chi-squared with 256, 16, 128, 8 terms. */
static const float quantile_bias[ENERGY_KINDS] = {0.964F, 0.83F, 0.947F, 0.747F};

/*
 * The multiple of its mean that a sum of squares of noise reaches once in ten million times, by
 * Wilson and Hilferty's approximation.
 */
static float rare_multiple(float terms)
{
    const float deviations = 5.2F;
    float spread = 2 / (9 * terms), root = 1 - spread + deviations * sqrtf(spread);
    return root * root * root;
}

/* Half the mean square difference between neighbouring rows of one field. */
static float block_grain(struct block_pixels block)
{
    int sum = 0, rows = 0;
    for (int y = 0; y < BLOCK_SIDE; y += CELL_SIDE, rows++) {
        const uint8_t *upper = block.luma + y * block.stride, *lower = upper + 2 * block.stride;
        for (int x = 0; x < BLOCK_SIDE; x++)
            sum += (upper[x] - lower[x]) * (upper[x] - lower[x]);
    }
    return (float)sum / (2 * BLOCK_SIDE * rows);
}

/* The variance within the plainer parts of one picture, which movement does not add to. */
static float picture_grain(const AVFrame *picture)
{
    float grains[SAMPLED_BLOCKS];
    int count = 0;
    for (int block = 0; block < nv12_block_count(picture); block += nv12_sampling_step(picture)) {
        grains[count] = block_grain(nv12_block(picture, block));
        count += grains[count] >= LIFELESS;
    }
    return quantile(grains, count, QUIET_SHARE);
}

void noise_guess(struct noise *noise, const AVFrame *picture)
{
    noise->deviation[0] = fminf(GUESSED_SHARE * sqrtf(picture_grain(picture)), LOUDEST_GUESS);
    noise->deviation[1] = noise->deviation[0] / 2;
}

void noise_add_sample(struct noise_samples *samples, const struct block_energy *energy, float share)
{
    for (int kind = 0; kind < ENERGY_KINDS; kind++)
        samples->variances[kind][samples->count] =
            (float)energy->of[kind] / (share * energy_of_one_level[kind]);
    samples->count += samples->variances[ENERGY_LUMA_PIXELS][samples->count] >= LIFELESS;
}

static float measure(struct noise_samples *samples, enum energy_kind kind)
{
    return quantile(samples->variances[kind], samples->count, QUIET_SHARE) / quantile_bias[kind];
}

/* Returns the variance of a sample, as measured and limited to most. */
static float update_plane(struct noise *noise, struct noise_samples *samples, int plane, float most)
{
    enum energy_kind pixels = plane ? ENERGY_CHROMA_PIXELS : ENERGY_LUMA_PIXELS;
    enum energy_kind cells = plane ? ENERGY_CHROMA_CELLS : ENERGY_LUMA_CELLS;
    float *variance = &noise->variance[pixels], *coarseness = &noise->coarseness[plane];

    float measured = measure(samples, pixels);
    float ratio = measure(samples, cells) / MAX(measured, LIFELESS);
    ratio = CLAMP(ratio, 1.0F / CELL_PIXELS, COARSEST);
    measured = MIN(measured, most);
    if (!noise->measured) {
        *variance = measured;
        *coarseness = ratio;
    }
    *variance += (measured < *variance ? FALL : RISE) * (measured - *variance);
    *coarseness += MIN(COARSENESS_FALL * (ratio - *coarseness), COARSENESS_RISE * *coarseness);
    noise->variance[cells] = *variance * *coarseness;
    noise->deviation[plane] = sqrtf(*variance);

    /* A cable smears noise along the line, so a block holds fewer independent samples. */
    float smear = *coarseness * CELL_PIXELS, count = plane ? CHROMA_PIXELS : LUMA_PIXELS;
    noise->margin[pixels] = rare_multiple(count / powf(smear, 1.2F));
    noise->margin[cells] = rare_multiple(count / CELL_PIXELS / powf(smear, 0.2F));
    return measured;
}

void noise_update(struct noise *noise, struct noise_samples *samples, const AVFrame *picture)
{
    if (samples->count == 0) {
        *noise = (struct noise){0};
        return;
    }
    /* A camera that turns raises every block, but is not noise. */
    float most = fminf(GRAIN_MARGIN * picture_grain(picture), LOUDEST * LOUDEST);
    float luma = update_plane(noise, samples, 0, most);
    update_plane(noise, samples, 1, CHROMA_MARGIN * luma);
    noise->measured = true;
}
