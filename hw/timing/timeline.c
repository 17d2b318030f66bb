#include "hw/timing/timeline.h"

#include "common/clock.h"
#include "common/util.h"

#include <stdlib.h>

/* Beyond these, the source's clock has jumped. */
#define MOST_AHEAD  (500 * MILLISECOND)
#define MOST_BEHIND (10 * SECOND)

#define WINDOW (2 * SECOND)
/* A step may be stretched or shrunk by one part in this many. */
#define SLEW 20
/* An error that is large enough to part sound from pictures is taken out faster. */
#define LARGE_ERROR (100 * MILLISECOND)
#define FAST_SLEW   5
/* A steady delay longer than this is made up in one step. */
#define MOST_SLEWED SECOND
/* A longer step would look like a gap, after which recording waits for a keyframe. */
#define LONGEST_LEAP (1500 * MILLISECOND)

static void start_window(struct timeline *timeline, int64_t correction)
{
    timeline->correction = correction;
    timeline->least_delay = INT64_MAX;
    timeline->watched = 0;
}

static void watch_delay(struct timeline *timeline, int64_t mapped, int64_t arrival)
{
    /* A stall and the burst that follows say nothing about the clock, and count for little. */
    timeline->watched += MAX(MIN(mapped - timeline->newest, arrival - timeline->last_arrival), 0);
    timeline->least_delay = MIN(timeline->least_delay, arrival - mapped - timeline->correction);
    if (timeline->watched < WINDOW)
        return;
    int64_t error = timeline->least_delay + timeline->correction;
    int64_t leap = error > MOST_SLEWED ? MIN(error, LONGEST_LEAP) : 0;
    timeline->offset += leap;
    start_window(timeline, error - leap);
}

int64_t timeline_map(struct timeline *timeline, int64_t time, int64_t arrival)
{
    time = CLAMP(time, INT64_MIN / 4, INT64_MAX / 4);
    int64_t mapped = time + timeline->offset;
    if (!timeline->anchored || mapped < MAX(timeline->newest + 1, arrival - MOST_BEHIND) ||
        mapped > arrival + MOST_AHEAD) {
        int64_t as_late_as_before = timeline->newest + arrival - timeline->last_arrival;
        mapped = MIN(arrival, as_late_as_before + LONGEST_LEAP);
        mapped = MAX(mapped, timeline->newest + MILLISECOND);
        timeline->offset = mapped - time;
        timeline->anchored = true;
        start_window(timeline, MAX(arrival - mapped, 0));
    } else {
        bool fast = llabs(timeline->correction) > LARGE_ERROR && !timeline->reordered;
        int64_t most = (mapped - timeline->newest) / (fast ? FAST_SLEW : SLEW);
        int64_t step = CLAMP(timeline->correction, -most, most);
        timeline->correction -= step;
        timeline->offset += step;
        mapped += step;
        watch_delay(timeline, mapped, arrival);
    }
    timeline->newest = mapped;
    timeline->last_arrival = arrival;
    return mapped;
}
