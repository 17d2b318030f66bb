#include "common/wallclock.h"

#include "common/util.h"

#include <stdlib.h>

/* Ten times the drift of the worst crystal, and per poll less than the gap between two frames. */
#define SLEW_PPM     5000
#define LARGEST_SLEW (2 * MILLISECOND)

/* Being descheduled between the two readings would look like a step, so such a pair is retried. */
static int64_t measure_offset(struct clock *clock)
{
    int64_t offset = 0;
    for (int attempt = 0; attempt < 5; attempt++) {
        int64_t before = clock_now(clock);
        offset = clock_utc(clock) - before;
        if (clock_now(clock) - before < MILLISECOND)
            break;
    }
    return offset;
}

void wallclock_init(struct wallclock *wall, struct clock *clock)
{
    wall->clock = clock;
    wall->offset = measure_offset(clock);
    wall->polled_at = clock_now(clock);
}

int64_t wallclock_poll(struct wallclock *wall)
{
    int64_t error = measure_offset(wall->clock) - wall->offset;
    int64_t now = clock_now(wall->clock);
    int64_t allowed = MIN((now - wall->polled_at) * SLEW_PPM / 1000000, LARGEST_SLEW);
    wall->polled_at = now;

    if (llabs(error) >= WALLCLOCK_SMALLEST_STEP) {
        wall->offset += error;
        return error;
    }
    wall->offset += CLAMP(error, -allowed, allowed);
    return 0;
}
