#include "storage/archive/archiver.h"

#include <stdlib.h>
#include <string.h>

#define ROUND         SECOND
#define FIRST_RETRY   SECOND
#define LONGEST_RETRY (15 * SECOND)
#define CENSUS_SLICE  (500 * MILLISECOND)

/* Each fails on its own: a key that may not delete, for one, can still upload. */
struct chore {
    int (*run)(struct archiver *archiver, struct error *err);
    int64_t retry_at, delay;
    struct error fault; /* set by the second failure in a row */
};

/* A new index, or a new bucket, learns what the bucket has before it uploads everything again. */
static int take_census(struct archiver *archiver, struct error *err)
{
    struct storage *storage = archiver->storage;
    struct census *census = &archiver->census;
    if (atomic_exchange(&storage->census_wanted, false) ||
        (!archiver->counting && !census_was_taken(storage, &archiver->config))) {
        census_close(census);
        census->findings = (struct findings){.repair = true};
        archiver->counting = true;
    }
    if (!archiver->counting)
        return 0;
    int result = 0;
    for (int64_t until = real_now() + CENSUS_SLICE;
         result == 0 && !census->done && real_now() < until && !storage->interrupted;)
        result = census_step(census, storage, archiver->s3, &archiver->config, err);
    archiver->counting = !census->done;
    if (census->done)
        census_close(census);
    return result < 0 ? result : 1;
}

/* Returns whether there is more to do. */
static bool attempt(struct archiver *archiver, struct chore *chore)
{
    if (real_now() < chore->retry_at || archiver->storage->interrupted)
        return false;
    struct error why;
    int result = chore->run(archiver, &why);
    if (result == -ECANCELED)
        return true;
    if (result >= 0) {
        *chore = (struct chore){.run = chore->run};
        return result;
    }
    if (chore->delay)
        chore->fault = why;
    chore->delay = backoff_next(chore->delay, FIRST_RETRY, LONGEST_RETRY);
    chore->retry_at = real_now() + chore->delay;
    return false;
}

/* Returns whether the config has changed. */
static bool follow_config(struct archiver *archiver)
{
    struct storage *storage = archiver->storage;
    storage_lock(storage);
    bool changed = atomic_exchange(&storage->archive_changed, false);
    archiver->config = storage->config.archive;
    if (changed)
        storage->archive_outage.until = 0;
    storage_unlock(storage);
    if (!changed)
        return false;
    s3_free(archiver->s3);
    archiver->s3 = archiver->config.endpoint[0]
                       ? s3_new(&archiver->config, (struct s3_watch){archiver_gives_up, archiver})
                       : NULL;
    census_close(&archiver->census);
    archiver->counting = false;
    return true;
}

static void publish_status(const struct archiver *archiver, const char *fault)
{
    struct storage *storage = archiver->storage;
    int64_t used = 0, pending = 0;
    struct db *db;
    if (archiver->s3 && index_borrow(&storage->index, &db, NULL) == 0) {
        used = db_integer(db, 0, "SELECT sum(archived_bytes) FROM usage", "");
        pending =
            db_integer(db, 0, "SELECT sum(iif(?, unarchived, unarchived_eventful)) FROM usage", "i",
                       archiver->config.scope == ARCHIVE_ALL);
        index_return(&storage->index, db, NULL);
    }
    storage_lock(storage);
    storage->archive_status.used = used;
    storage->archive_status.pending_segments = pending;
    TEXT_COPY(storage->archive_status.fault, fault);
    storage_unlock(storage);
}

void archiver_run(void *argument)
{
    struct archiver archiver = {.storage = argument};
    /* The most urgent first. */
    struct chore chores[] = {
        {.run = archiver_upload_eventful},
        {.run = take_census},
        {.run = archiver_expire},
        {.run = archiver_upload_plain},
    };
    bool busy;
    do {
        bool changed = follow_config(&archiver);
        const char *fault = "";
        busy = false;
        for (struct chore *chore = chores; chore < chores + ARRAY_LEN(chores); chore++) {
            if (changed)
                *chore = (struct chore){.run = chore->run};
            busy = busy || (archiver.s3 && attempt(&archiver, chore));
            if (!fault[0])
                fault = chore->fault.message;
        }
        publish_status(&archiver, fault);
    } while (worker_rest(&archiver.storage->archiver, busy ? 0 : ROUND));
    census_close(&archiver.census);
    s3_free(archiver.s3);
}
