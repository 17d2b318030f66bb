/* The thread that stores finished segments, events and activity, and keeps their databases open. */
#include "common/log.h"
#include "storage/core.h"
#include "storage/index/catalog.h"
#include "storage/index/expiry.h"
#include "storage/volume/volume.h"

#define ROUND           (500 * MILLISECOND)
#define ACTIVITY_PERIOD (5 * SECOND)
#define SWEEP_PERIOD    (5 * SECOND)
#define LEDGER_PERIOD   (30 * SECOND)
#define FAULT_MEMORY    (3 * SECOND)
#define BATCH           256
#define MOST_UNINDEXED  1024

struct keeper {
    struct storage *storage;
    int64_t check_at, activity_at, sweep_at, sync_at, ledger_at, failed_at;
    struct note_sweep sweep;
    struct log_repeat ledger_fault;
};

static int reopen_index_if_needed(struct storage *storage, struct error *err)
{
    if (pool_is_sound(&storage->index.pool))
        return 0;
    int result = index_open(&storage->index, &storage->ledger, err);
    if (result < 0)
        return result;
    struct volume *volume;
    storage_lock(storage);
    TAILQ_FOREACH (volume, &storage->volumes, link) {
        volume->scan_wanted = true;
        worker_kick(&volume->janitor);
    }
    storage_unlock(storage);
    storage->census_wanted = true;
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
        worker_kick(&storage->keeper);
    return MIN(result, 0);
}

/* Nobody else changes or frees a durable draft, so these can be read without the lock. */
static size_t collect_durable(struct storage *storage, struct draft **batch)
{
    size_t count = 0, waiting = 0;
    storage_lock(storage);
    for (struct draft *draft = TAILQ_FIRST(&storage->drafts), *next; draft; draft = next) {
        next = TAILQ_NEXT(draft, link);
        if (draft->stage != DRAFT_DURABLE)
            continue;
        if (count < BATCH) {
            batch[count++] = draft;
        } else if (++waiting > MOST_UNINDEXED) {
            /* Its file is safe, and a scan will find it. */
            struct volume *volume = volumes_find(storage, draft->info.disk);
            if (volume)
                volume->scan_wanted = true;
            draft_free(storage, draft);
        }
    }
    storage_unlock(storage);
    return count;
}

static int index_drafts(struct storage *storage, struct error *err)
{
    struct draft *batch[BATCH];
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
        draft_free(storage, batch[i]);
    }
    storage_unlock(storage);
    worker_kick(&storage->archiver);
    return 0;
}

static int keep_index(struct keeper *keeper, bool everything, struct error *err)
{
    struct storage *storage = keeper->storage;
    int opened = period_due(&keeper->check_at, ROUND) ? reopen_if_needed(storage, err) : 0;
    if (opened < 0)
        err = NULL;
    int recovered = recover_events(storage, err);
    int events = event_store_commit(storage, err);
    int drafts = index_drafts(storage, err);
    bool activity_due = period_due(&keeper->activity_at, ACTIVITY_PERIOD) || everything;
    int activity = activity_due ? activity_store_commit(storage, err) : 0;
    return MIN(MIN(MIN(opened, recovered), events), MIN(drafts, activity));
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

static void run_round(struct keeper *keeper)
{
    struct storage *storage = keeper->storage;
    storage_lock(storage);
    bool everything = storage->flushing || storage->keeper.stopping;
    bool archiving = storage->config.archive.endpoint[0];
    int64_t sync_interval = storage->config.sync_interval;
    storage_unlock(storage);

    struct error why = {""};
    bool failed = keep_index(keeper, everything, &why) < 0;
    if (has_complaint(storage, &why) || failed)
        keeper->failed_at = real_now();
    storage_lock(storage);
    if (why.message[0] ? !storage->index_fault.message[0]
                       : real_now() - keeper->failed_at > FAULT_MEMORY)
        storage->index_fault = why;
    storage_unlock(storage);

    if (archiving)
        event_store_hurry_lasting(storage);
    if (period_due(&keeper->sweep_at, SWEEP_PERIOD))
        expiry_sweep_notes(storage, &keeper->sweep, NULL);
    if (period_due(&keeper->sync_at, sync_interval)) {
        event_store_note_alive(storage);
        pool_sync(&storage->events.pool, NULL);
        pool_sync(&storage->index.pool, NULL);
    }
    known_limits_save(storage);
    if (period_due(&keeper->ledger_at, LEDGER_PERIOD) && ledger_save(&storage->ledger, &why) < 0)
        log_once(&keeper->ledger_fault, LOG_LEVEL_WARNING, "%s", why.message);
}

void keeper_run(void *argument)
{
    struct keeper keeper = {.storage = argument, .ledger_at = real_now() + LEDGER_PERIOD};
    do
        run_round(&keeper);
    while (worker_rest(&keeper.storage->keeper, ROUND));
    run_round(&keeper);
}
