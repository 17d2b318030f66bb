#include "media/filter/filter.h"

#include "common/clock.h"
#include "media/filter/change_check.h"
#include "media/filter/deinterlace.h"
#include "media/filter/last_keyframe.h"
#include "media/filter/smooth.h"
#include "media/filter/steady.h"

#include <math.h>
#include <stdlib.h>

/* After REST_DELAY without movement, most pictures get only the change check. */
#define REST_DELAY (1100 * MILLISECOND)
/* Every third picture of PAL and of NTSC: with an even number, dot crawl would not average out. */
#define LOOK_INTERVAL (90 * MILLISECOND)

struct pace {
    int64_t memory;         /* of a mean: it shows two thirds of the faintest change in this time */
    int64_t check_interval; /* between searches for drift, and measures of noise */
};

static const struct pace awake = {320 * MILLISECOND, 200 * MILLISECOND};
static const struct pace resting = {640 * MILLISECOND, 300 * MILLISECOND};

/* Ratios of variances. */
#define CLEANER      1.9F /* a mean is worth showing when it is this much cleaner than is shown */
#define MUCH_CLEANER 3.9F /* and worth a picture of its own, if most blocks are this much */
#define NOISY        0.2F /* of the noise; a block with this much left is smoothed */

struct block {
    float variance; /* of what is shown; see means.h */
    bool moving;
};

struct filter {
    struct means means;
    struct steadier steadier;
    struct picture_pool pool;
    AVFrame *previous, *shown;
    struct block *blocks;
    struct keyed_block *keyed;
    uint8_t *changes;
    struct change_check change_check;
    int64_t checked_at, moved_at;
    bool holding;
};

struct filter *filter_new(void)
{
    return xcalloc(1, sizeof(struct filter));
}

void filter_reset(struct filter *filter)
{
    av_frame_free(&filter->previous);
    av_frame_free(&filter->shown);
    picture_pool_close(&filter->pool);
    means_close(&filter->means);
    steadier_close(&filter->steadier);
    change_check_close(&filter->change_check);
    free(filter->blocks);
    free(filter->keyed);
    free(filter->changes);
    *filter = (struct filter){0};
}

void filter_free(struct filter *filter)
{
    if (filter)
        filter_reset(filter);
    free(filter);
}

static void start(struct filter *filter, const AVFrame *picture)
{
    filter_reset(filter);
    means_open(&filter->means, picture);
    steadier_open(&filter->steadier, &filter->means);
    filter->blocks = xcalloc(filter->means.count, sizeof(*filter->blocks));
    filter->keyed = xcalloc(filter->means.count, sizeof(*filter->keyed));
    filter->changes = xcalloc(filter->means.count, sizeof(*filter->changes));
    filter->shown = nv12_new(&filter->pool, picture);
    filter->checked_at = picture->pts - awake.check_interval;
    for (int block = 0; block < filter->means.count; block++)
        filter->blocks[block].moving = true;
}

static const struct pace *pace_at(const struct filter *filter, int64_t pts)
{
    return filter->holding && pts - filter->moved_at >= REST_DELAY ? &resting : &awake;
}

static bool is_near_change(const struct filter *filter, int block)
{
    struct block_area area = means_around(&filter->means, block, 1);
    for (int y = area.top; y <= area.bottom; y++)
        for (int x = area.left; x <= area.right; x++)
            if (filter->changes[y * filter->means.columns + x] == CHANGE_CERTAIN)
                return true;
    return false;
}

/* The edge of a moving object may be too thin to detect, but must be updated with it. */
static bool find_movement(struct filter *filter, const AVFrame *picture)
{
    float interval = picture->pts - filter->previous->pts;
    means_add(&filter->means, picture, interval / pace_at(filter, picture->pts)->memory,
              filter->changes);
    bool any = false;
    for (int block = 0; block < filter->means.count; block++) {
        bool moving = filter->changes[block] != CHANGE_NONE && is_near_change(filter, block);
        filter->blocks[block].moving = moving;
        any |= moving;
    }
    return any;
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

static void smooth(struct filter *filter, int block)
{
    float variance = filter->blocks[block].variance;
    if (variance < NOISY)
        return;
    const float *noise = filter->means.noise.deviation;
    const float left[] = {sqrtf(variance) * noise[0], sqrtf(variance) * noise[1]};
    smooth_block(filter->means.kernels, filter->shown, block, left);
}

static void show_mean(struct filter *filter, int block)
{
    means_render(&filter->means, block, filter->shown);
    filter->blocks[block].variance = filter->means.variances[block];
    smooth(filter, block);
}

static void show_unfiltered(struct filter *filter, const AVFrame *picture)
{
    nv12_copy_pixels(filter->shown, picture);
    for (int block = 0; block < filter->means.count; block++)
        filter->blocks[block].variance = 1;
}

/* Shows the moving blocks, a run at a time, and starts their means afresh. */
static void show_movement(struct filter *filter, const AVFrame *picture)
{
    struct means *means = &filter->means;
    struct deinterlacer deinterlacer = {means->kernels, picture, filter->previous,
                                        means->noise.deviation[0]};
    for (int block = 0, run = 0; block < means->count; block++) {
        if (!filter->blocks[block].moving)
            continue;
        means_restart(means, block, picture);
        filter->blocks[block].variance = 1;
        filter->keyed[block].changed = filter->keyed[block].moved = true;
        run++;
        if ((block + 1) % means->columns == 0 || !filter->blocks[block + 1].moving) {
            deinterlace_blocks(&deinterlacer, filter->shown, block + 1 - run, run);
            run = 0;
        }
    }
    for (int block = 0; block < means->count && filter->holding; block++)
        if (filter->blocks[block].moving)
            smooth(filter, block);
}

/* Shows the still blocks whose means have left what is shown, and judges the rest. */
static void check_still_blocks(struct filter *filter, struct filter_verdict *verdict)
{
    struct means *means = &filter->means;
    struct keyframe_tally tally = {0};
    int cleaner = 0;
    for (int block = 0; block < means->count; block++) {
        struct block *state = &filter->blocks[block];
        if (state->moving)
            continue;
        enum change drift = means_drift(means, block, filter->shown, state->variance);
        if (drift != CHANGE_NONE) {
            show_mean(filter, block);
            filter->keyed[block].changed = true;
        }
        /* A slighter drift waits for the next picture, which comes within half a second. */
        verdict->changed |= drift == CHANGE_CERTAIN;
        cleaner += state->variance > MUCH_CLEANER * means->variances[block];
        last_keyframe_compare(filter->keyed, means, block, &tally);
    }
    verdict->changed |= cleaner > means->count / 2;
    verdict->settled = tally.settled > means->count / 2;
    /* A faint change over much of the picture is a change of light. */
    verdict->faint = tally.faint >= 2 && tally.faint < MAX(means->count / 8, 16);
    verdict->faint_apart = verdict->faint && tally.faint_apart >= 3;
}

static bool follows(const AVFrame *picture, const AVFrame *previous)
{
    return previous && picture->width == previous->width && picture->height == previous->height &&
           picture->color_range == previous->color_range && picture->pts >= previous->pts;
}

bool filter_passes_over(struct filter *filter, const AVFrame *source, bool must_look)
{
    if (pace_at(filter, source->pts) != &resting) {
        change_check_forget(&filter->change_check);
        return false;
    }
    if (change_check_sees_change(&filter->change_check, source, &filter->means) || must_look ||
        source->pts - filter->previous->pts >= LOOK_INTERVAL)
        return false;
    filter->shown->pts = source->pts;
    return true;
}

struct filter_verdict filter_run(struct filter *filter, AVFrame *picture, bool hold)
{
    struct filter_verdict verdict = {.moving = true};
    bool check = false;
    if (follows(picture, filter->previous)) {
        check = picture->pts - filter->checked_at >= pace_at(filter, picture->pts)->check_interval;
        if (hold)
            steadier_run(&filter->steadier, picture, &filter->means, check);
        if (check) {
            filter->checked_at = picture->pts;
            means_measure_noise(&filter->means, picture);
        }
        verdict.moving = find_movement(filter, picture);
    } else {
        start(filter, picture);
    }
    verdict.changed = verdict.moving || !hold;
    filter->holding = hold;
    if (verdict.moving)
        filter->moved_at = picture->pts;

    own_shown(filter);
    nv12_copy_tags(filter->shown, picture);
    picture_set_fields(filter->shown, false, false);
    if (!hold)
        show_unfiltered(filter, picture);
    if (verdict.moving)
        show_movement(filter, picture);
    if (hold && check)
        check_still_blocks(filter, &verdict);

    av_frame_free(&filter->previous);
    filter->previous = picture;
    return verdict;
}

AVFrame *filter_take(struct filter *filter, bool keyframe)
{
    own_shown(filter);
    for (int block = 0; block < filter->means.count && filter->holding; block++) {
        struct block *state = &filter->blocks[block];
        if (keyframe)
            filter->keyed[block].clean = false;
        if (state->moving)
            continue;
        if (keyframe || state->variance > CLEANER * filter->means.variances[block])
            show_mean(filter, block);
        if (keyframe)
            last_keyframe_remember(filter->keyed, &filter->means, block);
    }
    return must(av_frame_clone(filter->shown));
}

const AVFrame *filter_peek(const struct filter *filter)
{
    return filter->shown;
}

double filter_noise(const struct filter *filter)
{
    return filter->means.noise.deviation[0];
}
