/*
 * Gives a camera's video packets our times. RTP says only when a picture is shown, by a clock that
 * may run at any speed and jump; MP4 also needs a decoding time that always rises.
 */
#pragma once

#include "hw/timing/clock_rate.h"
#include "hw/timing/timeline.h"

/* The most pictures that may come before another, and yet be shown after it. */
#define STAMPER_MAX_DEPTH 6

/* Zero it to start. */
struct stamper {
    struct clock_rate rate;
    struct timeline timeline;
    bool started;
    int depth;
    int64_t waiting[STAMPER_MAX_DEPTH + 1]; /* the latest `depth` source times, in rising order */
    int64_t newest, last_decoded;           /* source times */
    int64_t last_shown, last_arrival, duration;
};

struct stamp {
    int64_t pts, dts, duration;
};

/*
 * For packets in the order of arrival. Only a B-frame may be shown before an earlier packet; for
 * any other, that is a jump of the clock. depth is what the stream declares, which may be too low.
 */
struct stamp stamper_stamp(struct stamper *stamper, int64_t time, int64_t arrival, bool b_frame,
                           int depth);
