/*
 * What the parts of storage share. Nothing outside storage/ includes this.
 *
 * Locks are taken in this order: deleting, the stores' committing, the index's write lock, the
 * storage.db's, and lock. Only the last is ever taken by a thread that must not wait, so no disk is
 * touched under it.
 */
#pragma once

#include "common/worker.h"
#include "storage/index/activity_store.h"
#include "storage/index/event_store.h"
#include "storage/index/index.h"
#include "storage/state/known_limits.h"
#include "storage/state/storage_db.h"
#include "storage/storage.h"
#include "storage/write/pending_segment.h"

/* Keeps what an open segment list shows from deletion. */
struct pin {
    LIST_ENTRY(pin) link;
    char channel[ID_SIZE];
    int64_t start, end, last_id;
};

struct storage {
    struct clock *clock;
    struct storage_listener listener;
    int state_folder; /* locked */
    int64_t opened_at;
    struct storage_db storage_db;
    struct index index;
    struct event_store events;
    struct activity_store activity;
    struct worker monitor, indexer, archiver;
    atomic_bool interrupted;
    atomic_bool archive_changed, scan_wanted; /* for the archiver */
    _Atomic uint64_t notes_dropped;

    /* Held from the decision to delete until the rows are gone, and to add a pin or a hold. */
    pthread_mutex_t deleting;
    _Atomic uint64_t holds_lifted;

    pthread_mutex_t lock; /* for all below */
    struct storage_config config;
    struct known_limits known_limits;
    TAILQ_HEAD(, volume) volumes;
    LIST_HEAD(, segment_owner) writers;
    int writer_count;
    struct pending_list pending; /* in order of id */
    LIST_HEAD(, pin) pins;
    struct error index_fault;
    struct archive_status archive_status;
    struct {
        int64_t until; /* real time */
        struct error cause;
    } archive_outage; /* that a reader has met */
    int flushing;     /* how many threads wait for it */
    int64_t bytes_queued, dropped_at;
    uint64_t bytes_written, segments_written, packets_dropped;
    struct write_rate rate;
};

static inline void storage_lock(struct storage *storage)
{
    pthread_mutex_lock(&storage->lock);
}

static inline void storage_unlock(struct storage *storage)
{
    pthread_mutex_unlock(&storage->lock);
}

/* Locks state_dir and opens storage.db. There is no index yet, no volume and no thread. */
int storage_create(struct storage **created, const struct storage_config *config,
                   struct clock *clock, struct error *err);
void storage_destroy(struct storage *storage);

/* Just after opening, waits a moment for what a crash left to be back on the timeline. */
void storage_await_recovery(struct storage *storage);

/* These need the lock. */

/* Takes a config, filling in its defaults. */
void storage_adopt_config(struct storage *storage, const struct storage_config *config);
/* Never NULL. A channel that has left the config keeps the limits that it had. */
const struct channel_storage_config *storage_channel_config(const struct storage *storage,
                                                            const char *channel);

/* Empty while the index works. */
const char *storage_index_fault(const struct storage *storage);

struct segment_limits {
    int64_t duration, size;
};

/* Where to cut, so that retention, which deletes whole segments, can keep close to its limits. */
struct segment_limits storage_segment_limits(const struct storage *storage, const char *channel);

/* The threads' bodies. Their argument is the storage. */
void monitor_run(void *argument);
void indexer_run(void *argument);
void archiver_run(void *argument);
