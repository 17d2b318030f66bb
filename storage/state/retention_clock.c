#include "storage/state/retention_clock.h"

#include "common/util.h"

#define LONGEST_TRUSTED_PAUSE (10 * MINUTE)

void retention_clock_init(struct retention_clock *timer, struct clock *clock,
                          struct retention_time saved)
{
    *timer = (struct retention_clock){.clock = clock, .read_at = clock_now(clock), .state = saved};
    pthread_mutex_init(&timer->lock, NULL);

    int64_t utc = clock_utc(clock), pause = utc - saved.utc;
    timer->state.utc = utc;
    if (saved.utc < EARLIEST_PLAUSIBLE_UTC || utc < EARLIEST_PLAUSIBLE_UTC)
        return;
    if (pause >= 0 && pause <= LONGEST_TRUSTED_PAUSE)
        timer->state.reading += pause;
    else
        timer->state.owed = MAX(saved.owed + pause, 0);
}

struct retention_time retention_clock_read(struct retention_clock *timer)
{
    pthread_mutex_lock(&timer->lock);
    struct retention_time *state = &timer->state;
    int64_t now = clock_now(timer->clock), elapsed = now - timer->read_at;
    if (elapsed < 0 || elapsed > LONGEST_TRUSTED_PAUSE)
        elapsed = 0;
    int64_t utc = clock_utc(timer->clock);
    /* A clock that is set back was wrong, so the pause that it showed may be wrong too. */
    if (state->utc - utc > LONGEST_TRUSTED_PAUSE && utc >= EARLIEST_PLAUSIBLE_UTC)
        state->owed = MAX(state->owed - (state->utc - utc), 0);

    int64_t repaid = MIN(elapsed, state->owed);
    state->reading += elapsed + repaid;
    state->owed -= repaid;
    state->utc = utc;
    timer->read_at = now;
    struct retention_time result = *state;
    pthread_mutex_unlock(&timer->lock);
    return result;
}
