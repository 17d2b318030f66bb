/*
 * index.db, for any thread. It can be replaced by an empty one at any time, which the volumes'
 * scans then fill again.
 */
#pragma once

#include "storage/index/pool.h"

/* Times in SQL stay within this, so that no sum overflows. It is the end of an open event. */
#define FOREVER (INT64_C(1) << 60)

static inline int64_t index_time(int64_t utc)
{
    return CLAMP(utc, -FOREVER, FOREVER);
}

struct index {
    struct pool pool;
    char *path;
    /* An index.db that cannot be migrated is left as it is, and this file is used instead. */
    char *temporary_path;
    struct error refusal;            /* why it is used, or empty; only for the thread that opens */
    atomic_bool archive_scan_wanted; /* it may disagree with the archive */
};

void index_init(struct index *index, const char *state_dir);
void index_close(struct index *index);

/*
 * Opens it, or again, setting a corrupt one aside. Returns 1 if index.db is back after a time with
 * the temporary one, and so is out of date. One thread at a time.
 */
int index_open(struct index *index, struct storage_db *storage_db, struct error *err);

/* As in pool.h. */

static inline struct db *index_borrow(struct index *index)
{
    return pool_borrow(&index->pool);
}

static inline int index_return(struct index *index, struct db *db, struct error *err)
{
    return pool_return(&index->pool, db, err);
}

static inline struct db *index_begin(struct index *index)
{
    return pool_begin(&index->pool);
}

static inline int index_commit(struct index *index, struct db *db, struct error *err)
{
    return pool_commit(&index->pool, db, err);
}
