#include "media/filter/last_keyframe.h"

#include "media/quantile.h"

#define NEARLY_CLEAN 2.0F /* times the least variance that a mean can reach */
#define UNSEEN_NOISE 1.0F /* squared levels */
#define ROW_SAMPLES  9
#define SHADOW_REACH 2 /* blocks */

/* Levels. */
#define FAINTEST          2.0F
#define FAINTEST_APART    3.0F
#define MOST_JITTER       2.4F /* that gets into a mean, however sharp the block's edges are */
#define MOST_JITTER_MOVED 4.5F /* into one that started afresh */
#define MOST_HUM          4.0F /* that gets into the means */
#define DOUBT             0.5F
#define NO_MORE_FAINT     14.0F

/* Deviations. */
#define NOISE_MARGIN  5.0F
#define JITTER_MARGIN 1.2F

static bool is_clean(const struct means *means, int block)
{
    float variance = means->variances[block];
    return variance < NEARLY_CLEAN * means->least_variance ||
           (means->noise.measured &&
            variance * means->noise.variance[ENERGY_LUMA_PIXELS] < UNSEEN_NOISE);
}

void last_keyframe_remember(struct keyed_block *blocks, const struct means *means, int block)
{
    if (is_clean(means, block))
        blocks[block] = (struct keyed_block){
            .clean = true, .remembered = true, .levels = means_quarters(means, block)};
}

static struct quarters change_of(const struct keyed_block *blocks, const struct means *means,
                                 int block)
{
    struct quarters change = means_quarters(means, block);
    for (size_t i = 0; i < ARRAY_LEN(change.levels); i++)
        change.levels[i] -= blocks[block].levels.levels[i];
    return change;
}

static float largest(struct quarters change)
{
    float most = 0;
    for (size_t i = 0; i < ARRAY_LEN(change.levels); i++)
        most = MAX(most, fabsf(change.levels[i]));
    return most;
}

/* Takes out what the row shares. That is only an estimate, so a change that grows is doubted. */
static struct quarters less_shared(struct quarters change, float shared)
{
    for (size_t i = 0; i < ARRAY_LEN(change.levels); i++) {
        float level = change.levels[i], own = level - shared;
        float size = MAX(MIN(fabsf(level), fabsf(own)), fabsf(own) - DOUBT);
        change.levels[i] = level == 0 ? 0 : copysignf(size, own);
    }
    return change;
}

/* The change that a block's whole row shares, as under a bar of hum. */
static float change_of_row(const struct keyed_block *blocks, const struct means *means, int block)
{
    int first = block - block % means->columns, count = 0;
    float changes[ROW_SAMPLES];
    for (int i = 0; i < ROW_SAMPLES; i++) {
        int sample = first + (2 * i + 1) * means->columns / (2 * ROW_SAMPLES);
        struct quarters change = change_of(blocks, means, sample);
        changes[count] =
            (change.levels[0] + change.levels[1] + change.levels[2] + change.levels[3]) / 4;
        count += blocks[sample].remembered && changes[count] != 0; /* a mask has no hum */
    }
    if (count <= ROW_SAMPLES / 3)
        return 0;
    float middle = quantile(changes, count, 0.5F);
    return CLAMP(middle, -MOST_HUM, MOST_HUM);
}

/* What quarters that lie side by side have in common. An edge that shifts changes only one. */
static struct quarters across_block(struct quarters change)
{
    const float *q = change.levels;
    return (struct quarters){{median_of_3(q[0], q[1], 0), median_of_3(q[2], q[3], 0)}};
}

static bool is_faint(const struct keyed_block *blocks, const struct means *means, int block,
                     struct quarters change)
{
    float noise = sqrtf(means->noise.variance[ENERGY_LUMA_CELLS] * means->variances[block] / 2);
    float least = MAX(FAINTEST, NOISE_MARGIN * noise);
    if (largest(change) <= least / 2 || largest(change) >= NO_MORE_FAINT)
        return false;
    struct quarters own = less_shared(change, change_of_row(blocks, means, block));
    if (largest(own) <= least)
        return false;
    float jitter = JITTER_MARGIN * sqrtf(means_jitter_variance(means, block));
    jitter = MIN(jitter, blocks[block].moved ? MOST_JITTER_MOVED : MOST_JITTER);
    return largest(own) > jitter || largest(across_block(own)) > least;
}

static bool is_near_movement(const struct keyed_block *blocks, const struct means *means, int block)
{
    struct block_area area = means_around(means, block, SHADOW_REACH);
    for (int y = area.top; y <= area.bottom; y++)
        for (int x = area.left; x <= area.right; x++)
            if (blocks[y * means->columns + x].moved)
                return true;
    return false;
}

void last_keyframe_compare(const struct keyed_block *blocks, const struct means *means, int block,
                           struct keyframe_tally *tally)
{
    const struct keyed_block *keyed = &blocks[block];
    if ((keyed->clean && !keyed->changed) || !is_clean(means, block))
        return;
    struct quarters change = change_of(blocks, means, block);
    tally->settled += !keyed->clean || largest(change) > MOST_HUM;
    if (keyed->remembered && is_faint(blocks, means, block, change)) {
        tally->faint++;
        tally->faint_apart +=
            largest(change) > FAINTEST_APART && !is_near_movement(blocks, means, block);
    }
}
