#include "media/encode/quantiser.h"

#include "media/filter/nv12.h"

#include <math.h>

#define DEFAULT_QUALITY 50

/* For a scene of USUAL_TEXTURE or more: at the lowest, the default and the highest quality. */
#define COARSEST 33.0 /* any coarser, and a faint change could be rounded away */
#define USUAL    28.3
#define FINEST   12.0

#define USUAL_TEXTURE     6.5 /* a street with grass, brick and parked cars */
#define STEPS_PER_TEXTURE 2.5
#define PLAIN_VARIANCE    12.0 /* keeps what is left of the noise from counting as texture */

#define USUAL_NOISE     1.5 /* levels */
#define STEPS_PER_NOISE 2.0
#define LEAST_FOR_NOISE (-1.0)
#define MOST_FOR_NOISE  2.0 /* any more, and a walker leaves a trail */

static double block_variance(struct block_pixels block)
{
    int sum = 0, squares = 0;
    for (int y = 0; y < BLOCK_SIDE; y++) {
        const uint8_t *row = block.luma + y * block.stride;
        for (int x = 0; x < BLOCK_SIDE; x++) {
            sum += row[x];
            squares += row[x] * row[x];
        }
    }
    double count = BLOCK_SIDE * BLOCK_SIDE, mean = sum / count;
    return squares / count - mean * mean;
}

/* The mean logarithm of the blocks' variances. */
static double measure_texture(const AVFrame *scene)
{
    double sum = 0;
    int count = 0;
    for (int block = 0; block < nv12_block_count(scene); block += nv12_sampling_step(scene)) {
        sum += log2(block_variance(nv12_block(scene, block)) + PLAIN_VARIANCE);
        count++;
    }
    return sum / MAX(count, 1);
}

struct quantiser quantiser_choose(int quality, const AVFrame *scene, double noise)
{
    double below = (DEFAULT_QUALITY - CLAMP(quality, 1, 100)) / (double)DEFAULT_QUALITY;
    double plainness = fmax(USUAL_TEXTURE - measure_texture(scene), 0);
    double base = USUAL + below * (below > 0 ? COARSEST - USUAL : USUAL - FINEST) -
                  STEPS_PER_TEXTURE * plainness;
    double for_noise = noise > 0 ? STEPS_PER_NOISE * (noise - USUAL_NOISE) : 0;
    double most = fmin(MOST_FOR_NOISE, COARSEST - base);
    return (struct quantiser){base, CLAMP(for_noise, LEAST_FOR_NOISE, most)};
}
