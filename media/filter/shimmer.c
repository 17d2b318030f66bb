#include "media/filter/shimmer.h"

#include "common/util.h"

#define MEMORY 5 /* lessons */

/* The most variance that shimmer can have, as shares of the squared steps between samples. */
#define CRAWL        2.5F  /* in luma, from chroma's steps */
#define JITTER       0.02F /* in luma, from its own */
#define FALSE_COLOUR 0.05F /* in chroma, from luma's */

/* Times the noise's variance. */
#define UNEVEN_NOISE 0.4F  /* needs no edge: some parts of a picture are noisier than others */
#define STRONGEST    40.0F /* so a camera without noise has no shimmer */

/* Shimmer is fine, and mostly cancels in a cell. With more than this margin left, something moved.
 */
#define CELL_SHARE  (1.0F / CELL_PIXELS)
#define CELL_MARGIN 2.0F

#define CHROMA_JITTER       2.5F /* times the luma's: it is not corrected, but its samples are wider */
#define JITTER_IN_CELLS     0.45F   /* of its variance */
#define MOST_SQUARED_LEVELS 2000.0F /* so that sums of energies fit */

static const float margin[ENERGY_KINDS] = {2.2F, 4.0F * CELL_SHARE, 2.2F, 6.0F * CELL_SHARE};

static uint32_t energy_of(enum energy_kind kind, float squared_levels)
{
    return (uint32_t)(MIN(squared_levels, MOST_SQUARED_LEVELS) * energy_of_one_level[kind]);
}

/* The mean square of the differences between samples and those that lie right and down of them. */
static inline float steps(const int16_t (*samples)[BLOCK_SIDE], int rows, int right, int down)
{
    const int16_t *from = (const int16_t *)samples, *to = from + down * BLOCK_SIDE + right;
    int count = (rows - 1) * BLOCK_SIDE;
    uint32_t sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < count; i++) {
        int16_t step = to[i] - from[i];
        sum += step * step;
    }
    for (int y = 1; y < rows; y++) { /* those that reached into the next row do not count */
        for (int i = y * BLOCK_SIDE - right; i < y * BLOCK_SIDE; i++)
            sum -= (to[i] - from[i]) * (to[i] - from[i]);
    }
    return (float)sum / (count << (2 * MEAN_SHIFT));
}

float shimmer_luma_steps(const struct block_mean *mean)
{
    return steps(mean->luma, BLOCK_SIDE, 1, 0);
}

static float most_from_edges(const struct block_mean *mean, int plane)
{
    if (plane)
        return FALSE_COLOUR * shimmer_luma_steps(mean);
    return JITTER * shimmer_luma_steps(mean) +
           CRAWL * (steps(mean->chroma, BLOCK_CHROMA_ROWS, 2, 0) +
                    steps(mean->chroma, BLOCK_CHROMA_ROWS, 0, 1));
}

void shimmer_learn(struct shimmer *shimmer, const struct block_energy *energy, float share,
                   const struct noise *noise, const struct block_mean *mean)
{
    shimmer->lessons = MIN(shimmer->lessons + 1, MEMORY);
    for (int plane = 0; plane < 2; plane++) {
        enum energy_kind pixels = plane ? ENERGY_CHROMA_PIXELS : ENERGY_LUMA_PIXELS;
        enum energy_kind cells = plane ? ENERGY_CHROMA_CELLS : ENERGY_LUMA_CELLS;
        float usual = noise->variance[pixels], *variance = &shimmer->variance[plane];
        float seen = (float)energy->of[pixels] / (share * energy_of_one_level[pixels]) - usual;
        if (seen > *variance && seen > UNEVEN_NOISE * usual) {
            float in_cells = (float)energy->of[cells] / (share * energy_of_one_level[cells]);
            if (in_cells > CELL_MARGIN * (noise->variance[cells] + CELL_SHARE * seen))
                continue;
            float most = UNEVEN_NOISE * usual + most_from_edges(mean, plane);
            seen = MIN(seen, MIN(most, STRONGEST * usual));
        }
        *variance += (seen - *variance) / shimmer->lessons;
    }
}

struct block_energy shimmer_limit(const struct shimmer *shimmer, float share)
{
    struct block_energy most;
    for (int kind = 0; kind < ENERGY_KINDS; kind++) {
        float variance = MAX(shimmer->variance[kind >= ENERGY_CHROMA_PIXELS], 0);
        most.of[kind] = energy_of(kind, share * margin[kind] * variance);
    }
    return most;
}

void shimmer_add_jitter(struct block_energy *most, const struct block_mean *mean,
                        float squared_shift)
{
    if (squared_shift == 0)
        return;
    float luma = squared_shift * shimmer_luma_steps(mean);
    float chroma = CHROMA_JITTER * squared_shift * steps(mean->chroma, BLOCK_CHROMA_ROWS, 2, 0);
    const float variances[ENERGY_KINDS] = {luma, JITTER_IN_CELLS * luma, chroma,
                                           JITTER_IN_CELLS * chroma};
    for (int kind = 0; kind < ENERGY_KINDS; kind++)
        most->of[kind] += energy_of(kind, variances[kind]);
}
