/* A simulated clock. Time passes only in clock_sleep(), or when its owner changes now. */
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
