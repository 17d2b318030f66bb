/*
 * Channels and devices that have left the config, until their threads have ended. The main loop
 * never waits for one. If a thread is stuck, nothing that it uses is freed.
 */
#include "recorder/recorder_private.h"

#include "common/log.h"

#include <stdlib.h>
#include <string.h>

/* After this long, whatever replaces it starts without waiting any more. */
#define STOP_TIMEOUT (3 * SECOND)
/* At shutdown, a channel that is far behind gets longer, because it still has footage to save. */
#define SHUTDOWN_TIMEOUT (20 * SECOND)

/* One of the two is set. */
struct closing {
    struct channel *channel;
    struct device *device;
    int64_t since;
    bool overdue;
    struct closing *next;
};

static void add(struct recorder *recorder, struct channel *channel, struct device *device)
{
    struct closing *closing = xcalloc(1, sizeof(*closing));
    closing->channel = channel;
    closing->device = device;
    closing->since = real_now();
    closing->next = recorder->closing;
    recorder->closing = closing;
}

void closing_add_channel(struct recorder *recorder, struct channel *channel)
{
    channel_stop(channel);
    add(recorder, channel, NULL);
}

void closing_add_device(struct recorder *recorder, struct device *device)
{
    add(recorder, NULL, device);
}

struct channel *closing_find_channel(const struct recorder *recorder, const char *id)
{
    for (const struct closing *closing = recorder->closing; closing; closing = closing->next) {
        if (closing->channel && strcmp(channel_id(closing->channel), id) == 0)
            return closing->channel;
    }
    return NULL;
}

/* These two return whether it has been freed. */

static bool follow_channel(struct channel *channel, bool just_overdue)
{
    if (channel_thread_has_finished(channel->thread)) {
        channel_free(channel);
        return true;
    }
    if (just_overdue) {
        log_warning("channel %s is slow to stop; continuing without it", channel_id(channel));
        channel_end_events(channel);
    }
    return false;
}

/* A card may be the I2C master of a chip that needs it to shut down. */
static bool follow_device(struct device *device, bool just_overdue)
{
    bool needed = device_is_master(device);
    if (!needed || just_overdue)
        device_stop(device);
    if (needed)
        return false;
    if (device_has_stopped(device)) {
        device_free(device);
        return true;
    }
    if (just_overdue)
        log_error("device %s is stuck in its driver; continuing without it",
                  device_config(device)->id);
    return false;
}

bool closing_follow(struct recorder *recorder)
{
    bool waiting = false;
    for (struct closing **place = &recorder->closing, *it; (it = *place);) {
        bool just_overdue = !it->overdue && real_now() - it->since > STOP_TIMEOUT;
        it->overdue |= just_overdue;
        if (it->channel ? follow_channel(it->channel, just_overdue)
                        : follow_device(it->device, just_overdue)) {
            *place = it->next;
            free(it);
        } else {
            waiting |= !it->overdue;
            place = &it->next;
        }
    }
    return waiting;
}

static bool a_channel_is_finishing(const struct recorder *recorder)
{
    for (const struct closing *closing = recorder->closing; closing; closing = closing->next) {
        if (closing->channel && real_now() - closing->since < SHUTDOWN_TIMEOUT)
            return true;
    }
    return false;
}

void closing_wait(struct recorder *recorder)
{
    while (closing_follow(recorder) || a_channel_is_finishing(recorder))
        clock_sleep(&system_clock, 2 * MILLISECOND);
}
