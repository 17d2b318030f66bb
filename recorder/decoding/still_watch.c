#include "recorder/decoding/still_watch.h"

#include "common/util.h"
#include "recorder/decoding/vectors.h"

#include <stdlib.h>

static const struct change_limit keyframe_limit = {1.3F, 2};
/* A sample shows little more of a small walker than of the noise, so a second must confirm it. */
static const struct change_limit hint_limit = {1.5F, 3};
static const struct change_limit strong_limit = {2, 8};
static const struct change_limit proof_limit = {1.3F, 2.5F};
#define PROOF_REACH  2   /* blocks from the hint */
#define SUDDEN_SHARE 0.1 /* of the blocks: a hint in so many needs no proof */
/* With vectors to go by, less weight is given to levels, which are noisier. */
#define H264_LEVEL_WEIGHT 0.6F

/* What was usual is half forgotten in about two minutes. */
#define KEPT_BY_KEYFRAME 0.97F
#define KEPT_BY_SAMPLE   0.996F

#define DIGIT_CONTRAST 40.0F /* how much a clock in the picture may change a block */
#define LESSONS        32    /* samples from which the noise of each place is first learnt */
#define MOST_FAILURES  3

void still_watch_close(struct still_watch *watch)
{
    stream_decoder_close(&watch->decoder);
    av_frame_free(&watch->still);
    packet_list_clear(&watch->lesson);
    change_map_close(&watch->keyframes);
    change_map_close(&watch->samples);
    *watch = (struct still_watch){0};
}

static void set_still(struct still_watch *watch, AVFrame *picture)
{
    av_frame_free(&watch->still);
    watch->still = picture;
    change_map_fit(&watch->keyframes, picture, 0);
    change_map_fit(&watch->samples, picture, SAMPLE_GREY);
    change_map_set_reference(&watch->keyframes, picture);
}

bool still_watch_begin(struct still_watch *watch, const struct packet *keyframe)
{
    AVFrame *picture = sample_keyframe(&watch->decoder, keyframe);
    if (picture)
        set_still(watch, picture);
    return picture;
}

bool still_watch_check_keyframe(struct still_watch *watch, const struct packet *keyframe)
{
    AVFrame *picture = sample_keyframe(&watch->decoder, keyframe);
    if (picture && picture_same_layout(picture, watch->still)) {
        change_map_compare(&watch->keyframes, picture, CHANGE_MEAN, 1);
        if (change_map_find(&watch->keyframes, keyframe_limit, NULL) == 0) {
            change_map_learn(&watch->keyframes, KEPT_BY_KEYFRAME);
            set_still(watch, picture);
            return true;
        }
        watch->alarmed = &watch->keyframes;
    }
    av_frame_free(&picture);
    return false;
}

/* Fills in watch->samples from the packet at `first` and the next. False if it cannot. */
static bool measure_pair(struct still_watch *watch, const struct packet_list *list, ptrdiff_t first)
{
    if (first < 0 || (size_t)first + 1 >= list->count)
        return false;
    struct packet *const *pair = list->packets + first;
    AVFrame *pictures[2];
    if (pair[0]->key || pair[1]->key || !sample_pair(&watch->decoder, pair, pictures))
        return false;
    bool fits = picture_same_layout(pictures[1], watch->still);
    if (fits) {
        bool h264 = pair[0]->format->codec->codec_id == AV_CODEC_ID_H264;
        change_map_compare(&watch->samples, pictures[1], CHANGE_PEAK, h264 ? H264_LEVEL_WEIGHT : 1);
        vectors_mark_movement(&watch->samples, pictures);
    }
    av_frame_free(&pictures[0]);
    av_frame_free(&pictures[1]);
    return fits;
}

/* Measures the first pair that works, at one of these distances from *index, and moves to it. */
static bool measure_near(struct still_watch *watch, const struct packet_list *list,
                         ptrdiff_t *index, const int distances[static 4])
{
    for (int i = 0; i < 4; i++) {
        if (measure_pair(watch, list, *index + distances[i])) {
            *index += distances[i];
            return true;
        }
    }
    return false;
}

static bool any_near(const struct change_map *map, const bool *hints, const bool *proofs)
{
    for (int block = 0; block < map->columns * map->rows; block++) {
        int column = block % map->columns, row = block / map->columns;
        if (!hints[block])
            continue;
        for (int y = MAX(row - PROOF_REACH, 0); y <= MIN(row + PROOF_REACH, map->rows - 1); y++)
            for (int x = MAX(column - PROOF_REACH, 0);
                 x <= MIN(column + PROOF_REACH, map->columns - 1); x++)
                if (proofs[y * map->columns + x])
                    return true;
    }
    return false;
}

/* Whether the pair at index, which has been measured, and another beside it both show movement. */
static bool moves(struct still_watch *watch, const struct packet_list *list, ptrdiff_t index)
{
    struct change_map *map = &watch->samples;
    size_t blocks = (size_t)map->columns * map->rows;
    bool *hints = xcalloc(2 * blocks, sizeof(*hints)), *proofs = hints + blocks;
    int count = change_map_find(map, hint_limit, hints);
    bool moving = count > SUDDEN_SHARE * (double)blocks;
    /* If the second pair has a strong hint of its own instead, a third may confirm that. */
    for (int tries = 0; tries < 2 && count > 0 && !moving; tries++) {
        moving = !measure_near(watch, list, &index, (const int[]){-2, 2, -4, -5}) ||
                 (change_map_find(map, proof_limit, proofs) > 0 && any_near(map, hints, proofs));
        count = change_map_find(map, strong_limit, hints);
    }
    free(hints);
    return moving;
}

bool still_watch_check_sample(struct still_watch *watch, const struct packet_list *list,
                              size_t index)
{
    ptrdiff_t first = (ptrdiff_t)index;
    if (!measure_near(watch, list, &first, (const int[]){0, -1, 1, -2}))
        return ++watch->failures < MOST_FAILURES;
    watch->failures = 0;
    if (moves(watch, list, first)) {
        watch->alarmed = &watch->samples;
        watch->lessons = 0; /* the noise may have changed */
        return false;
    }
    change_map_learn(&watch->samples, KEPT_BY_SAMPLE);
    return true;
}

void still_watch_learn(struct still_watch *watch, struct packet *packet)
{
    if (watch->lessons == LESSONS || (!watch->still && !packet->key))
        return;
    if (!watch->still && !still_watch_begin(watch, packet))
        watch->lessons = LESSONS;
    if (packet->key) {
        packet_list_clear(&watch->lesson);
        return;
    }
    packet_list_add(&watch->lesson, packet);
    if (watch->lesson.count < 2)
        return;
    if (measure_pair(watch, &watch->lesson, 0))
        change_map_learn_noise(&watch->samples);
    packet_list_clear(&watch->lesson);
    watch->lessons++;
}

void still_watch_settle(struct still_watch *watch, bool harmless)
{
    if (harmless && watch->alarmed == &watch->samples)
        change_map_excuse(&watch->samples, proof_limit, 0);
    if (harmless && watch->alarmed == &watch->keyframes)
        change_map_excuse(&watch->keyframes, keyframe_limit, DIGIT_CONTRAST);
    watch->alarmed = NULL;
}
