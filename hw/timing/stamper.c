#include "hw/timing/stamper.h"

#include "common/clock.h"
#include "common/util.h"

#include <string.h>

#define USUAL_DURATION   (40 * MILLISECOND)
#define LONGEST_DURATION (2 * SECOND)
/* A run of B-frames, and so a leap to the picture after them, is no longer than this. */
#define LONGEST_RUN 17
/* After a restart, wait at most this long for pictures whose times are in the future. */
#define MOST_AHEAD (500 * MILLISECOND)

static bool has_jumped(const struct stamper *stamper, int64_t time, int64_t arrival, bool b_frame)
{
    int64_t reach = stamper->depth > 0 || b_frame ? LONGEST_RUN * stamper->duration : 0;
    int64_t step = time - stamper->newest;
    return step <= (b_frame ? -reach : 0) ||
           step > arrival - stamper->last_arrival + reach + LONGEST_DURATION;
}

/* As if `depth` pictures had come at the usual rate before this one. */
static void start_afresh(struct stamper *stamper, int64_t time, int depth)
{
    stamper->started = true;
    stamper->depth = depth;
    for (int i = 0; i < depth; i++)
        stamper->waiting[i] = time - (depth - i) * stamper->duration;
    stamper->newest = time;
    stamper->last_decoded = time - (depth + 1) * stamper->duration;
    timeline_restart(&stamper->timeline);
}

/* Each packet is decoded at the earliest time of showing that no packet has been decoded at yet. */
static int64_t take_decoding_time(struct stamper *stamper, int64_t time)
{
    int64_t *waiting = stamper->waiting;
    int place = stamper->depth;
    for (; place > 0 && waiting[place - 1] > time; place--)
        waiting[place] = waiting[place - 1];
    waiting[place] = time;

    int64_t least = stamper->last_decoded + MILLISECOND;
    if (time < least && stamper->depth < STAMPER_MAX_DEPTH) {
        /* The stream reorders further than it said. This picture shows late, and no other will. */
        stamper->depth++;
        waiting[0] = least + MILLISECOND;
        return least;
    }
    int64_t earliest = waiting[0];
    memmove(waiting, waiting + 1, stamper->depth * sizeof(*waiting));
    return MAX(earliest, least);
}

static int64_t correct_rate(struct stamper *stamper, int64_t time, int64_t arrival, bool b_frame)
{
    bool reordered = b_frame && clock_rate_correct(&stamper->rate, time) <= stamper->newest;
    /* With B-frames, the first picture is the only one that does not come before its turn. */
    if (stamper->started && !reordered && clock_rate_watch(&stamper->rate, time, arrival)) {
        /* What was learnt from the wrong times is wrong too. */
        stamper->duration = CLAMP(arrival - stamper->last_arrival, MILLISECOND, LONGEST_DURATION);
        stamper->depth = 0;
        stamper->started = false;
    }
    return clock_rate_correct(&stamper->rate, time);
}

struct stamp stamper_stamp(struct stamper *stamper, int64_t time, int64_t arrival, bool b_frame,
                           int depth)
{
    time = correct_rate(stamper, time, arrival, b_frame);
    depth = CLAMP(depth, stamper->depth, STAMPER_MAX_DEPTH);
    if (stamper->duration == 0)
        stamper->duration = USUAL_DURATION;
    int64_t anchor = arrival - depth * stamper->duration;
    if (!stamper->started || depth > stamper->depth ||
        has_jumped(stamper, time, arrival, b_frame)) {
        start_afresh(stamper, time, depth);
        int64_t free_from = stamper->last_shown + MILLISECOND - depth * stamper->duration;
        anchor = CLAMP(free_from, anchor, arrival + MOST_AHEAD);
    }

    int64_t decoded = take_decoding_time(stamper, time);
    int64_t step = MIN(decoded - stamper->last_decoded, LONGEST_DURATION);
    stamper->duration += (step - stamper->duration) / 4;
    stamper->last_decoded = decoded;
    stamper->newest = MAX(stamper->newest, time);
    stamper->last_arrival = arrival;

    stamper->timeline.reordered = stamper->depth > 0;
    struct stamp stamp = {.dts = timeline_map(&stamper->timeline, decoded, anchor),
                          .duration = stamper->duration};
    stamp.pts = stamp.dts + MAX(time - decoded, 0);
    stamper->last_shown = MAX(stamper->last_shown, stamp.pts);
    return stamp;
}
