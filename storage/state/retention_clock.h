/*
 * The time by which footage ages: it runs with the recorder, and no setting of the clock moves it.
 * Time spent switched off can only be told from the clock, which may be wrong, so a long break is
 * made up for by running at double speed.
 */
#pragma once

#include "common/clock.h"

#include <pthread.h>

/* A clock that says less has never been set. 2020-01-01. */
#define EARLIEST_PLAUSIBLE_UTC (INT64_C(1577836800) * SECOND)

struct retention_time {
    int64_t reading;
    int64_t owed; /* still to be made up for */
    int64_t utc;  /* when this was so */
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
