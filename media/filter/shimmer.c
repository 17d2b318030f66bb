#include "media/filter/shimmer.h"

#include "common/util.h"

#define MEMORY 5 /* lessons */

/* The most variance that shimmer can have, as shares of the squared steps between samples. */
#define CRAWL        1.0F  /* in luma, from chroma's steps */
#define JITTER       0.02F /* in luma, from its own */
#define FALSE_COLOUR 0.05F /* in chroma, from luma's */

/* Times the noise's variance. */
#define UNEVEN_NOISE 0.4F  /* needs no edge: some parts of a picture are noisier than others */
#define STRONGEST    40.0F /* so a camera without noise has no shimmer */

/* Shimmer is fine, and mostly cancels in a cell. With more than this margin left, something moved.
 */
#define CELL_SHARE  (1.0F / CELL_PIXELS)
#define CELL_MARGIN 2.0F

static const float margin[ENERGY_KINDS] = {2.2F, 4.0F * CELL_SHARE, 2.2F, 6.0F * CELL_SHARE};

/* The mean square of the steps between samples that are this far apart, in levels. */
static float steps(const int16_t *samples, int count, int distance)
{
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < count - distance; i++) {
        float step = (int16_t)(samples[i + distance] - samples[i]);
        sum += i % BLOCK_SIDE + distance % BLOCK_SIDE < BLOCK_SIDE ? step * step : 0;
    }
    return sum / (count << (2 * MEAN_SHIFT));
}

static float most_from_edges(const struct block_mean *mean, int plane)
{
    const int16_t *luma = (const int16_t *)mean->luma, *chroma = (const int16_t *)mean->chroma;
    const int chroma_count = BLOCK_SIDE * BLOCK_CHROMA_ROWS;
    float detail = steps(luma, BLOCK_SIDE * BLOCK_SIDE, 1);
    if (plane)
        return FALSE_COLOUR * detail;
    return JITTER * detail +
           CRAWL * (steps(chroma, chroma_count, 2) + steps(chroma, chroma_count, BLOCK_SIDE));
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

float shimmer_limit(const struct shimmer *shimmer, enum energy_kind kind)
{
    float variance = shimmer->variance[kind >= ENERGY_CHROMA_PIXELS];
    return margin[kind] * MAX(variance, 0) * energy_of_one_level[kind];
}
