#include "hw/techwell/pace.h"

#include "common/util.h"

/* A source may run slower than its nominal rate by one part in this many. */
#define SLOWEST_DRIFT 400

static int64_t count_buffers(const struct pace *pace, int64_t now, unsigned position, unsigned ring)
{
    int64_t elapsed = now - pace->completed_at;
    if (pace->restarted)
        return MAX((elapsed + pace->period / 8) / pace->period, 1);
    /* Of the counts that end at this position, the one nearest to what the time suggests. */
    int64_t most = (elapsed + (ring - 1) * pace->period / 2) / pace->period;
    return most - (most + pace->position + ring - position) % ring;
}

void pace_count(struct pace *pace, int64_t now, int64_t count)
{
    /*
     * A poll is never early, so the estimate follows the least delayed polls and ignores the rest.
     */
    int64_t span = count * pace->period;
    pace->completed_at =
        pace->count ? MIN(pace->completed_at + span + span / SLOWEST_DRIFT, now) : now;
    pace->count += count;
}

int64_t pace_advance(struct pace *pace, int64_t now, unsigned position, unsigned ring)
{
    int64_t count = pace->count ? count_buffers(pace, now, position, ring) : 1;
    if (count <= 0)
        return 0;
    pace_count(pace, now, count);
    pace->position = position;
    pace->restarted = false;
    return count;
}

int64_t pace_start_of(const struct pace *pace, int age)
{
    return pace->completed_at - (age + 1) * pace->period;
}
