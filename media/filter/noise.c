#include "media/filter/noise.h"

#include "media/filter/nv12.h"

#include <math.h>

#define PIXEL_UNIT (1 << (2 * MEAN_SHIFT))
#define CELL_UNIT  ((CELL_PIXELS * CELL_PIXELS * PIXEL_UNIT) >> (2 * CELL_SHIFT))

#define LUMA_PIXELS   (BLOCK_SIDE * BLOCK_SIDE)
#define CHROMA_PIXELS (BLOCK_SIDE * BLOCK_CHROMA_ROWS)
#define LUMA_CELLS    (LUMA_PIXELS / CELL_PIXELS)
#define CHROMA_CELLS  (CHROMA_PIXELS / CELL_PIXELS)

#define QUIET_SHARE    0.35F /* the quantile of blocks that is taken to hold only noise */
#define FALL           0.5F  /* of the way to a lower measurement, at each update */
#define RISE           0.2F
#define LOUDEST        24.0F /* levels; beyond this there is no picture to speak of */
#define GRAIN_MARGIN   1.5F  /* how far variance in time may exceed that within a picture */
#define COARSEST_SHARE 0.3F  /* of a pixel's variance, in a cell's mean; white noise leaves 1/16 */

const float energy_of_one_level[ENERGY_KINDS] = {
    [ENERGY_LUMA_PIXELS] = LUMA_PIXELS * PIXEL_UNIT,
    [ENERGY_LUMA_CELLS] = LUMA_CELLS * CELL_UNIT,
    [ENERGY_CHROMA_PIXELS] = CHROMA_PIXELS * PIXEL_UNIT,
    [ENERGY_CHROMA_CELLS] = CHROMA_CELLS * CELL_UNIT,
};

/* The QUIET_SHARE quantile of pure noise over its mean: chi-squared with 256, 16, 128, 8 terms. */
static const float quantile_bias[ENERGY_KINDS] = {0.964F, 0.83F, 0.947F, 0.747F};

/* Reorders values. */
static float quiet_quantile(float *values, int count)
{
    int wanted = (int)(count * QUIET_SHARE);
    for (int low = 0, high = count; high - low > 1;) {
        float pivot = values[wanted];
        FFSWAP(float, values[wanted], values[high - 1]);
        int below = low;
        for (int i = low; i < high - 1; i++) {
            FFSWAP(float, values[i], values[below]);
            below += values[below] < pivot;
        }
        FFSWAP(float, values[below], values[high - 1]);
        if (below == wanted)
            break;
        if (below < wanted)
            low = below + 1;
        else
            high = below;
    }
    return values[wanted];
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
    int columns = nv12_blocks(picture->width), blocks = columns * nv12_blocks(picture->height);
    float grains[NOISE_SAMPLES];
    int count = 0;
    for (int i = 0; i < blocks; i += blocks / NOISE_SAMPLES + 1) {
        grains[count] = block_grain(nv12_block(picture, i % columns, i / columns));
        count += grains[count] > 0;
    }
    return count > 0 ? quiet_quantile(grains, count) : 0;
}

void noise_add_sample(struct noise *noise, const struct block_energy *energy, float mean_variance)
{
    /* Masks, borders and clipped highlights say nothing about the rest. */
    bool lifeless =
        (float)energy->of[ENERGY_LUMA_PIXELS] < energy_of_one_level[ENERGY_LUMA_PIXELS] / 16;
    if (lifeless || noise->sample_count == NOISE_SAMPLES)
        return;
    for (int kind = 0; kind < ENERGY_KINDS; kind++)
        noise->samples[kind][noise->sample_count] = (float)energy->of[kind] / (1 + mean_variance);
    noise->sample_count++;
}

void noise_update(struct noise *noise, const AVFrame *picture)
{
    float variance[ENERGY_KINDS] = {0};
    for (int kind = 0; kind < ENERGY_KINDS && noise->sample_count > 0; kind++)
        variance[kind] = quiet_quantile(noise->samples[kind], noise->sample_count) /
                         quantile_bias[kind] / energy_of_one_level[kind];
    noise->sample_count = 0;

    /* A moving camera or a change of light raises every block, but is not noise. */
    float luma = MIN(variance[ENERGY_LUMA_PIXELS], LOUDEST * LOUDEST);
    luma = fminf(luma, GRAIN_MARGIN * picture_grain(picture));
    float chroma = MIN(variance[ENERGY_CHROMA_PIXELS], 4 * luma);
    const float limits[ENERGY_KINDS] = {luma, luma * COARSEST_SHARE, chroma,
                                        chroma * COARSEST_SHARE};

    for (int kind = 0; kind < ENERGY_KINDS; kind++) {
        float measured = MIN(variance[kind], limits[kind]) * energy_of_one_level[kind];
        float step = !noise->known ? 1 : measured < noise->energy[kind] ? FALL : RISE;
        noise->energy[kind] += step * (measured - noise->energy[kind]);
    }
    noise->known = true;
}

double noise_deviation(const struct noise *noise)
{
    return sqrtf(noise->energy[ENERGY_LUMA_PIXELS] / energy_of_one_level[ENERGY_LUMA_PIXELS]);
}
