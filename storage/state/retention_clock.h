/*
 * The clock that measures the age of footage. Setting the system clock does not move it. Only the
 * system clock, which may be wrong, can tell how long the recorder was off. So a long pause is not
 * added at once: this clock runs at double speed until it has caught up.
 */
#pragma once

#include "common/clock.h"

#include <pthread.h>

/* A clock that shows an earlier time has never been set. 2020-01-01. */
#define EARLIEST_PLAUSIBLE_UTC (INT64_C(1577836800) * SECOND)

struct retention_time {
    int64_t reading;
    int64_t owed; /* time that it still has to catch up */
    int64_t utc;  /* when it was read */
};

struct retention_clock {
    pthread_mutex_t lock;
    struct clock *clock;
    int64_t read_at;
    struct retention_time state;
};

/* Goes on from a state that was saved, or zeroed. */
void retention_clock_init(struct retention_clock *timer, struct clock *clock,
                          struct retention_time saved);
/* Any thread; never blocks. It must be read every few minutes: a longer pause does not count. */
struct retention_time retention_clock_read(struct retention_clock *timer);
