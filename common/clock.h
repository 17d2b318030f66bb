/*
 * Time. Every time and duration in dvrd is an int64_t of microseconds, on one of two scales:
 * monotonic (what captured media is stamped with) or UTC (what people ask for).
 * Code that depends on time takes a struct clock, so that tests can run a day in a second.
 */
#pragma once

#include <stdint.h>

#define MILLISECOND INT64_C(1000)
#define SECOND      (1000 * MILLISECOND)
#define MINUTE      (60 * SECOND)
#define HOUR        (60 * MINUTE)
#define DAY         (24 * HOUR)

/* Every operation may be called from any thread. */
struct clock {
    int64_t (*now)(struct clock *clock);
    int64_t (*utc)(struct clock *clock);
    void (*sleep)(struct clock *clock, int64_t duration);
};

extern struct clock system_clock;

/* Monotonic time. */
static inline int64_t clock_now(struct clock *clock)
{
    return clock->now(clock);
}

/* The system's idea of UTC, which can jump. Footage is dated by a struct wallclock instead. */
static inline int64_t clock_utc(struct clock *clock)
{
    return clock->utc(clock);
}

static inline void clock_sleep(struct clock *clock, int64_t duration)
{
    clock->sleep(clock, duration);
}

/* Timeouts of threads, disks and networks use real time, even when tests simulate the clock. */
static inline int64_t real_now(void)
{
    return clock_now(&system_clock);
}

/* The delay after `previous` (0 at first) in a series that doubles from `first` up to `longest`. */
static inline int64_t backoff_next(int64_t previous, int64_t first, int64_t longest)
{
    return previous < first ? first : previous > longest / 2 ? longest : 2 * previous;
}
