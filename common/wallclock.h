/*
 * Dates monotonic times in UTC. Drift between the two scales is corrected gradually, so dates never
 * run backwards; only a jump of the system clock by a second or more is followed at once, and that
 * is reported as a step.
 *
 * One thread polls, a few times a second; any thread may convert.
 */
#pragma once

#include "common/clock.h"

#include <stdatomic.h>

#define WALLCLOCK_SMALLEST_STEP SECOND

struct wallclock {
    struct clock *clock;
    _Atomic int64_t offset; /* UTC minus monotonic */
    int64_t polled_at;
};

void wallclock_init(struct wallclock *wall, struct clock *clock);

/* Follows the system clock. Returns the size of the step that it took, or 0. */
int64_t wallclock_poll(struct wallclock *wall);

static inline int64_t wallclock_date(const struct wallclock *wall, int64_t monotonic)
{
    return monotonic + wall->offset;
}

static inline int64_t wallclock_now(const struct wallclock *wall)
{
    return wallclock_date(wall, clock_now(wall->clock));
}
