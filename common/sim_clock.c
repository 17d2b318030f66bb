#include "common/sim_clock.h"

/* Not zero, so that code which takes 0 for "never" is caught. */
#define UPTIME (1000 * SECOND)

static int64_t sim_now(struct clock *clock)
{
    return ((struct sim_clock *)clock)->now;
}

static int64_t sim_utc(struct clock *clock)
{
    struct sim_clock *sim = (struct sim_clock *)clock;
    int64_t elapsed = sim->now - UPTIME;
    return sim->utc_offset + elapsed + elapsed * sim->drift_ppm / 1000000;
}

static void sim_sleep(struct clock *clock, int64_t duration)
{
    if (duration > 0)
        ((struct sim_clock *)clock)->now += duration;
}

void sim_clock_init(struct sim_clock *sim, int64_t utc)
{
    sim->clock = (struct clock){.now = sim_now, .utc = sim_utc, .sleep = sim_sleep};
    sim->now = UPTIME;
    sim->utc_offset = utc;
    sim->drift_ppm = 0;
}
