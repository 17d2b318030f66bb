/* Waits until storage has stored all that it was given. */
#pragma once

#include "storage/core.h"

/* Wakes the threads too, so that a test need not wait for their next rounds. */
static inline bool footage_is_stored(struct storage *storage)
{
    struct volumes *volumes = &storage->volumes;
    bool stored = true;
    volumes_lock(volumes);
    const struct pending_segment *pending;
    TAILQ_FOREACH (pending, &volumes->backlog.segments, link)
        stored &= pending->owner && !pending->in_progress && pending->queue.count == 0;
    struct volume *volume;
    TAILQ_FOREACH (volume, &volumes->list, link) {
        stored &= volume_state(volume) != VOLUME_STARTING;
        if (!stored)
            worker_kick(&volume->writer);
    }
    volumes_unlock(volumes);
    worker_kick(&storage->indexer.worker);
    return stored;
}

/* Returns false if that takes over a minute. */
static inline bool settle(struct storage *storage)
{
    int64_t deadline = real_now() + MINUTE;
    while (!footage_is_stored(storage) || !event_store_is_empty(&storage->events)) {
        if (real_now() > deadline)
            return false;
        clock_sleep(&system_clock, MILLISECOND);
    }
    activity_store_commit(&storage->activity, NULL);
    return true;
}
