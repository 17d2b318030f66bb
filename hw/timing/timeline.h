/*
 * Puts the times of a source that has its own clock onto ours. Its steps are kept, so jitter on the
 * way here does not show; its drift is taken out gently, and its jumps at once.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Zero it to start. */
struct timeline {
    bool anchored;
    bool reordered; /* set by the caller: uneven steps would show more, so they stay gentle */
    int64_t offset;
    int64_t newest, last_arrival;
    /* What arrives soonest after its time was delayed least, and shows the true offset. */
    int64_t least_delay, watched;
    int64_t correction; /* still to be added to offset */
};

/*
 * Our time for something that the source stamped `time` and that reached us at `arrival`. It is
 * later than every time so far.
 */
int64_t timeline_map(struct timeline *timeline, int64_t time, int64_t arrival);

/* The source's times start afresh. Ours carry on rising. */
static inline void timeline_restart(struct timeline *timeline)
{
    timeline->anchored = false;
}
