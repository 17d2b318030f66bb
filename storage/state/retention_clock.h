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

struct odometer_state {
    int64_t reading;
    int64_t owed; /* still to be made up for */
    int64_t utc;  /* when this was so */
};

struct odometer {
    pthread_mutex_t lock;
    struct clock *clock;
    int64_t read_at;
    struct odometer_state state;
};

/* Goes on from a state that was saved, or zeroed. */
void odometer_init(struct odometer *odometer, struct clock *clock, struct odometer_state saved);
/* Any thread; never blocks. It must be read every few minutes: a longer pause does not count. */
struct odometer_state odometer_read(struct odometer *odometer);
