#include "storage/state/retention_clock.h"

#include "common/util.h"

#define LONGEST_TRUSTED_PAUSE (10 * MINUTE)

void odometer_init(struct odometer *odometer, struct clock *clock, struct odometer_state saved)
{
    *odometer = (struct odometer){.clock = clock, .read_at = clock_now(clock), .state = saved};
    pthread_mutex_init(&odometer->lock, NULL);

    int64_t utc = clock_utc(clock), pause = utc - saved.utc;
    odometer->state.utc = utc;
    if (saved.utc < EARLIEST_PLAUSIBLE_UTC || utc < EARLIEST_PLAUSIBLE_UTC)
        return;
    if (pause >= 0 && pause <= LONGEST_TRUSTED_PAUSE)
        odometer->state.reading += pause;
    else
        odometer->state.owed = MAX(saved.owed + pause, 0);
}

struct odometer_state odometer_read(struct odometer *odometer)
{
    pthread_mutex_lock(&odometer->lock);
    struct odometer_state *state = &odometer->state;
    int64_t now = clock_now(odometer->clock), elapsed = now - odometer->read_at;
    if (elapsed < 0 || elapsed > LONGEST_TRUSTED_PAUSE)
        elapsed = 0;
    int64_t utc = clock_utc(odometer->clock);
    /* A clock that is set back was wrong, and so may the pause have been that it showed. */
    if (state->utc - utc > LONGEST_TRUSTED_PAUSE && utc >= EARLIEST_PLAUSIBLE_UTC)
        state->owed = MAX(state->owed - (state->utc - utc), 0);

    int64_t repaid = MIN(elapsed, state->owed);
    state->reading += elapsed + repaid;
    state->owed -= repaid;
    state->utc = utc;
    odometer->read_at = now;
    struct odometer_state result = *state;
    pthread_mutex_unlock(&odometer->lock);
    return result;
}
