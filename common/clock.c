#include "common/clock.h"

#include "common/util.h"

#include <errno.h>
#include <time.h>

static int64_t read_clock(clockid_t id)
{
    struct timespec now;
    clock_gettime(id, &now);
    return now.tv_sec * SECOND + now.tv_nsec / 1000;
}

static int64_t system_now(struct clock *clock UNUSED)
{
    return read_clock(CLOCK_MONOTONIC);
}

static int64_t system_utc(struct clock *clock UNUSED)
{
    return read_clock(CLOCK_REALTIME);
}

static void system_sleep(struct clock *clock UNUSED, int64_t duration)
{
    struct timespec left = {.tv_sec = duration / SECOND, .tv_nsec = duration % SECOND * 1000};
    while (duration > 0 && nanosleep(&left, &left) < 0 && errno == EINTR)
        continue;
}

struct clock system_clock = {.now = system_now, .utc = system_utc, .sleep = system_sleep};
