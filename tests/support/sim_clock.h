/* A clock that moves only when told to, or slept on. */
#pragma once

#include "common/clock.h"

#include <stdatomic.h>

struct sim_clock {
    struct clock clock;
    _Atomic int64_t now;
    _Atomic int64_t utc_offset; /* change it to step UTC */
    int drift_ppm;              /* how much faster UTC runs */
};

void sim_clock_init(struct sim_clock *sim, int64_t utc);
