#include "media/filter/filter.h"

#include "common/clock.h"
#include "media/filter/deinterlace.h"
#include "media/filter/noise.h"

#include <stdlib.h>

/* A mean remembers about this long, so it shows nine tenths of any change within a second. */
#define MEMORY         (320 * MILLISECOND)
#define SMALLEST_GAIN  0.08F
#define LARGEST_GAIN   0.5F
#define CHECK_INTERVAL (200 * MILLISECOND) /* between searches for drift, and measures of noise */

#define CLEANER      1.9F /* a mean is worth showing when it has this many times less variance */
#define MUCH_CLEANER 3.9F /* and worth a picture of its own, if half the blocks have this */
#define NEIGHBOURLY  0.7F /* of the usual limits, for a block beside one that moves */

/* Noise alone reaches these multiples of its mean energy in about one block in ten million. */
static const float noise_margin[ENERGY_KINDS] = {1.6F, 4.2F, 1.9F, 6.2F};
/* Added to that, in squared levels: changes so slight that the encoder would discard them. */
static const float slight[ENERGY_KINDS] = {2.0F, 0.4F, 2.0F, 0.4F};

struct block {
    /* The share of the noise's variance that is left in the mean, and in what is shown. */
    float mean_variance, shown_variance;
    float change; /* in the latest picture; above 1 is more than noise */
    bool moving;
};

struct filter {
    const struct kernels *kernels;
    struct picture_pool pool;
    AVFrame *previous, *shown;
    int columns, rows;
    struct block *blocks;
    struct block_mean *means;
    struct noise noise;
    int64_t checked_at;
    bool holding;
};

/* The most energy that noise can give a block is per_variance * variance + least. */
struct limits {
    float per_variance[ENERGY_KINDS], least[ENERGY_KINDS];
};

struct filter *filter_new(void)
{
    struct filter *filter = xcalloc(1, sizeof(*filter));
    filter->kernels = kernels_fastest();
    return filter;
}

void filter_reset(struct filter *filter)
{
    av_frame_free(&filter->previous);
    av_frame_free(&filter->shown);
    picture_pool_close(&filter->pool);
    free(filter->blocks);
    av_free(filter->means);
    *filter = (struct filter){.kernels = filter->kernels};
}

void filter_free(struct filter *filter)
{
    if (filter)
        filter_reset(filter);
    free(filter);
}

static struct limits find_limits(const struct noise *noise)
{
    struct limits limits;
    for (int kind = 0; kind < ENERGY_KINDS; kind++) {
        limits.per_variance[kind] = noise_margin[kind] * noise->energy[kind];
        limits.least[kind] = slight[kind] * energy_of_one_level[kind];
    }
    return limits;
}

/* Compares two versions of a block, whose noises add up to variance. Above 1, they differ. */
static float rate_change(const struct limits *limits, const struct block_energy *energy,
                         float variance)
{
    float ratios[ENERGY_KINDS];
    for (int kind = 0; kind < ENERGY_KINDS; kind++)
        ratios[kind] =
            (float)energy->of[kind] / (limits->per_variance[kind] * variance + limits->least[kind]);
    return MAX(MAX(ratios[0], ratios[1]), MAX(ratios[2], ratios[3]));
}

static struct block_energy track(struct filter *filter, const AVFrame *picture, int column, int row,
                                 float gain)
{
    struct block_pixels pixels = nv12_block(picture, column, row);
    struct block_energy energy;
    filter->kernels->track(&filter->means[row * filter->columns + column], &pixels,
                           (int)(gain * GAIN_ONE), &energy);
    return energy;
}

/* A snapshot or an encoder may still hold the picture that was shown. */
static void own_shown(struct filter *filter)
{
    if (av_frame_is_writable(filter->shown))
        return;
    AVFrame *copy = nv12_copy(&filter->pool, filter->shown);
    av_frame_free(&filter->shown);
    filter->shown = copy;
}

static void show_mean(struct filter *filter, int column, int row)
{
    int index = row * filter->columns + column;
    struct block_pixels pixels = nv12_block(filter->shown, column, row);
    filter->kernels->render(&filter->means[index], &pixels);
    filter->blocks[index].shown_variance = filter->blocks[index].mean_variance;
}

static void start(struct filter *filter, const AVFrame *picture)
{
    filter_reset(filter);
    filter->columns = nv12_blocks(picture->width);
    filter->rows = nv12_blocks(picture->height);
    size_t count = (size_t)filter->columns * filter->rows;
    filter->blocks = xcalloc(count, sizeof(*filter->blocks));
    filter->means = must(av_calloc(count, sizeof(*filter->means)));
    filter->shown = nv12_new(&filter->pool, picture);
    for (size_t i = 0; i < count; i++)
        filter->blocks[i].moving = true;
}

static void measure_noise(struct filter *filter, const AVFrame *picture)
{
    int count = filter->columns * filter->rows;
    for (int i = 0; i < count; i += count / NOISE_SAMPLES + 1) {
        struct block_energy energy =
            track(filter, picture, i % filter->columns, i / filter->columns, 0);
        noise_add_sample(&filter->noise, &energy, filter->blocks[i].mean_variance);
    }
    noise_update(&filter->noise, picture);
}

/* Adds the picture to every mean: equally with those before it, until the memory is full. */
static void average(struct filter *filter, const AVFrame *picture)
{
    float interval = (float)(picture->pts - filter->previous->pts);
    float least_gain = CLAMP(interval / MEMORY, SMALLEST_GAIN, LARGEST_GAIN);
    struct limits limits = find_limits(&filter->noise);
    struct block *block = filter->blocks;
    for (int row = 0; row < filter->rows; row++) {
        for (int column = 0; column < filter->columns; column++, block++) {
            float variance = block->mean_variance;
            float gain = MAX(variance / (1 + variance), least_gain);
            struct block_energy energy = track(filter, picture, column, row, gain);
            block->change = rate_change(&limits, &energy, 1 + variance);
            block->mean_variance = (1 - gain) * (1 - gain) * variance + gain * gain;
        }
    }
}

static bool is_beside_change(const struct filter *filter, int column, int row)
{
    for (int y = MAX(row - 1, 0); y <= MIN(row + 1, filter->rows - 1); y++)
        for (int x = MAX(column - 1, 0); x <= MIN(column + 1, filter->columns - 1); x++)
            if (filter->blocks[y * filter->columns + x].change > 1)
                return true;
    return false;
}

/* The fringe of a moving thing may be too thin to stand out, but must not be left behind. */
static void find_movement(struct filter *filter)
{
    struct block *block = filter->blocks;
    for (int row = 0; row < filter->rows; row++)
        for (int column = 0; column < filter->columns; column++, block++)
            block->moving = block->change > NEIGHBOURLY && is_beside_change(filter, column, row);
}

/* Shows the moving blocks and starts their means afresh. Returns whether there are any. */
static bool show_movement(struct filter *filter, const AVFrame *picture)
{
    struct deinterlacer deinterlacer = {filter->kernels, picture, filter->previous,
                                        noise_deviation(&filter->noise)};
    bool any = false;
    for (int row = 0; row < filter->rows; row++) {
        struct block *blocks = filter->blocks + row * filter->columns;
        for (int column = 0; column < filter->columns; column++) {
            int first = column;
            for (; column < filter->columns && blocks[column].moving; column++) {
                track(filter, picture, column, row, 1);
                blocks[column].mean_variance = blocks[column].shown_variance = 1;
            }
            if (column > first) {
                deinterlace_blocks(&deinterlacer, filter->shown, first, row, column - first);
                any = true;
            }
        }
    }
    return any;
}

/* Shows the still blocks whose means have left what is shown. Returns whether there are any. */
static bool show_drift(struct filter *filter)
{
    struct limits limits = find_limits(&filter->noise);
    const struct block *block = filter->blocks;
    bool any = false;
    for (int row = 0; row < filter->rows; row++) {
        for (int column = 0; column < filter->columns; column++, block++) {
            if (block->moving)
                continue;
            struct block_energy energy = track(filter, filter->shown, column, row, 0);
            if (rate_change(&limits, &energy, block->mean_variance + block->shown_variance) > 1) {
                show_mean(filter, column, row);
                any = true;
            }
        }
    }
    return any;
}

static bool is_much_cleaner(const struct filter *filter)
{
    int count = filter->columns * filter->rows, cleaner = 0;
    for (int i = 0; i < count; i++)
        cleaner +=
            filter->blocks[i].shown_variance > MUCH_CLEANER * filter->blocks[i].mean_variance;
    return cleaner > count / 2;
}

static void show_unfiltered(struct filter *filter, const AVFrame *picture)
{
    for (int row = 0; row < filter->rows; row++)
        nv12_copy_blocks(filter->shown, picture, 0, row, filter->columns);
    for (int i = 0; i < filter->columns * filter->rows; i++)
        filter->blocks[i].shown_variance = 1;
}

struct filter_verdict filter_run(struct filter *filter, AVFrame *picture, bool hold)
{
    const AVFrame *previous = filter->previous;
    bool check = false;
    if (!previous || previous->width != picture->width || previous->height != picture->height ||
        picture->pts < previous->pts) {
        start(filter, picture);
    } else {
        check = !filter->noise.known || picture->pts - filter->checked_at >= CHECK_INTERVAL;
        if (check) {
            filter->checked_at = picture->pts;
            measure_noise(filter, picture);
        }
        average(filter, picture);
        find_movement(filter);
    }

    own_shown(filter);
    nv12_copy_tags(filter->shown, picture);
    filter->shown->interlaced_frame = filter->shown->top_field_first = false;
    filter->holding = hold;
    if (!hold)
        show_unfiltered(filter, picture);
    struct filter_verdict verdict = {.moving = show_movement(filter, picture)};
    bool drifted = hold && check && show_drift(filter);
    verdict.changed = !hold || verdict.moving || drifted || (check && is_much_cleaner(filter));

    av_frame_free(&filter->previous);
    filter->previous = picture;
    return verdict;
}

AVFrame *filter_take(struct filter *filter, bool keyframe)
{
    own_shown(filter);
    const struct block *block = filter->blocks;
    for (int row = 0; row < filter->rows && filter->holding; row++)
        for (int column = 0; column < filter->columns; column++, block++)
            if (!block->moving &&
                (keyframe || block->shown_variance > CLEANER * block->mean_variance))
                show_mean(filter, column, row);
    return must(av_frame_clone(filter->shown));
}

const AVFrame *filter_peek(const struct filter *filter)
{
    return filter->shown;
}

double filter_noise(const struct filter *filter)
{
    return noise_deviation(&filter->noise);
}
