/* The thread that stores finished segments, events and activity, and keeps their databases open. */
#include "common/log.h"
#include "storage/core.h"
#include "storage/index/catalog.h"
#include "storage/index/expiry.h"
#include "storage/volume/volume.h"

#define ROUND             (500 * MILLISECOND)
#define ACTIVITY_PERIOD   (5 * SECOND)
#define SWEEP_PERIOD      (5 * SECOND)
#define STORAGE_DB_PERIOD (30 * SECOND)
#define FAULT_MEMORY      (3 * SECOND)
#define BATCH             256
#define MOST_UNINDEXED    1024

struct indexer {
    struct storage *storage;
    int64_t check_at, activity_at, sweep_at, sync_at, storage_db_at, failed_at;
    struct note_sweep sweep;
    struct log_repeat storage_db_fault;
};

static int reopen_index_if_needed(struct storage *storage, struct error *err)
{
    if (pool_is_sound(&storage->index.pool))
        return 0;
    int result = index_open(&storage->index, &storage->storage_db, err);
    if (result < 0)
        return result;
    struct volume *volume;
    storage_lock(storage);
    TAILQ_FOREACH (volume, &storage->volumes, link) {
        volume->scan_wanted = true;
        worker_kick(&volume->maintenance);
    }
    storage_unlock(storage);
    storage->scan_wanted = true;
    event_recovery_begin(storage);
    return 0;
}

static int reopen_if_needed(struct storage *storage, struct error *err)
{
    int events = pool_is_sound(&storage->events.pool) ? 0 : event_recovery_open(storage, err);
    int index = reopen_index_if_needed(storage, err);
    return MIN(events, index);
}

static int recover_events(struct storage *storage, struct error *err)
{
    int result = event_recovery_step(storage, err);
    if (result > 0)
        worker_kick(&storage->indexer);
    return MIN(result, 0);
}

/* Nobody else changes or frees a durable pending segment, so these can be read without the lock. */
static size_t collect_durable(struct storage *storage, struct pending_segment **batch)
{
    size_t count = 0, waiting = 0;
    storage_lock(storage);
    for (struct pending_segment *pending = TAILQ_FIRST(&storage->pending), *next; pending;
         pending = next) {
        next = TAILQ_NEXT(pending, link);
        if (pending->stage != PENDING_DURABLE)
            continue;
        if (count < BATCH) {
            batch[count++] = pending;
        } else if (++waiting > MOST_UNINDEXED) {
            /* Its file is safe, and a scan will find it. */
            struct volume *volume = volumes_find(storage, pending->info.disk);
            if (volume)
                volume->scan_wanted = true;
            pending_free(storage, pending);
        }
    }
    storage_unlock(storage);
    return count;
}

static int index_pending_segments(struct storage *storage, struct error *err)
{
    struct pending_segment *batch[BATCH];
    size_t count = collect_durable(storage, batch);
    struct db *db;
    int result = count ? index_begin(&storage->index, &db, err) : 0;
    if (count == 0 || result < 0)
        return result;
    for (size_t i = 0; i < count; i++)
        catalog_add(storage, db,
                    &(struct catalog_entry){.info = batch[i]->info,
                                            .tracks = &batch[i]->tracks,
                                            .samples = &batch[i]->log.bytes});
    result = index_commit(&storage->index, db, err);
    if (result < 0)
        return result;

    storage_lock(storage);
    for (size_t i = 0; i < count; i++) {
        struct volume *volume = volumes_find(storage, batch[i]->info.disk);
        if (volume)
            volume->indexed_bytes += batch[i]->info.size;
        pending_free(storage, batch[i]);
    }
    storage_unlock(storage);
    worker_kick(&storage->archiver);
    return 0;
}

static int keep_index(struct indexer *indexer, bool everything, struct error *err)
{
    struct storage *storage = indexer->storage;
    int opened = period_due(&indexer->check_at, ROUND) ? reopen_if_needed(storage, err) : 0;
    if (opened < 0)
        err = NULL;
    int recovered = recover_events(storage, err);
    int events = event_store_commit(storage, err);
    int pending = index_pending_segments(storage, err);
    bool activity_due = period_due(&indexer->activity_at, ACTIVITY_PERIOD) || everything;
    int activity = activity_due ? activity_store_commit(storage, err) : 0;
    return MIN(MIN(MIN(opened, recovered), events), MIN(pending, activity));
}

/* What is wrong though nothing fails: damage is told once, and a refused index while it lasts. */
static bool has_complaint(struct storage *storage, struct error *why)
{
    struct error *damage = &storage->events.recovery.damage;
    const struct error *complaint = damage->message[0] ? damage : &storage->index.refusal;
    if (!complaint->message[0])
        return false;
    *why = *complaint;
    damage->message[0] = '\0';
    return true;
}

static void run_round(struct indexer *indexer)
{
    struct storage *storage = indexer->storage;
    storage_lock(storage);
    bool everything = storage->flushing || storage->indexer.stopping;
    bool archiving = storage->config.archive.endpoint[0];
    int64_t sync_interval = storage->config.sync_interval;
    storage_unlock(storage);

    struct error why = {""};
    bool failed = keep_index(indexer, everything, &why) < 0;
    if (has_complaint(storage, &why) || failed)
        indexer->failed_at = real_now();
    storage_lock(storage);
    if (why.message[0] ? !storage->index_fault.message[0]
                       : real_now() - indexer->failed_at > FAULT_MEMORY)
        storage->index_fault = why;
    storage_unlock(storage);

    if (archiving)
        event_store_hurry_lasting(storage);
    if (period_due(&indexer->sweep_at, SWEEP_PERIOD))
        expiry_sweep_notes(storage, &indexer->sweep, NULL);
    if (period_due(&indexer->sync_at, sync_interval)) {
        event_store_note_alive(storage);
        pool_sync(&storage->events.pool, NULL);
        pool_sync(&storage->index.pool, NULL);
    }
    known_limits_save(storage);
    if (period_due(&indexer->storage_db_at, STORAGE_DB_PERIOD) &&
        storage_db_save(&storage->storage_db, &why) < 0)
        log_once(&indexer->storage_db_fault, LOG_LEVEL_WARNING, "%s", why.message);
}

void indexer_run(void *argument)
{
    struct indexer indexer = {.storage = argument, .storage_db_at = real_now() + STORAGE_DB_PERIOD};
    do
        run_round(&indexer);
    while (worker_rest(&indexer.storage->indexer, ROUND));
    run_round(&indexer);
}
