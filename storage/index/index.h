/*
 * index.db: its schema, and connections to it for any thread. It can be replaced by an empty one
 * at any time, which the volumes' scans then fill again.
 */
#pragma once

#include "storage/db.h"
#include "storage/ledger.h"

#include <sys/types.h>

/* Times in SQL stay within this, so that no sum overflows. An event that lasts ends here. */
#define FOREVER (INT64_C(1) << 60)

static inline int64_t index_time(int64_t utc)
{
    return CLAMP(utc, -FOREVER, FOREVER);
}

#define INDEX_MOST_IDLE 8

struct index {
    char *path;
    _Atomic int64_t born; /* segments with lower ids were recorded before this index was begun */
    atomic_bool damaged, unsynced;

    pthread_mutex_t lock; /* for all below */
    pthread_cond_t changed;
    bool open, replacing;
    ino_t inode;
    struct db *idle[INDEX_MOST_IDLE];
    int idle_count, borrowed;
};

void index_init(struct index *index, const char *state_dir);
void index_close(struct index *index);

/* Opens it as it is. -EBADMSG if it is corrupt; thorough reads all of it to find out. */
int index_attach(struct index *index, struct ledger *ledger, bool thorough, struct error *err);
/* Opens it, or again, setting a corrupt one aside. One thread at a time. */
int index_open(struct index *index, struct ledger *ledger, struct error *err);
/* Whether it is open, its file is still there, and nobody has found it corrupt. */
bool index_is_sound(struct index *index);

/* Lends a connection. Touch no volume while you have it: replacing the index waits for it. */
int index_borrow(struct index *index, struct db **db, struct error *err);
/* Takes it back. Returns as db_check(). */
int index_return(struct index *index, struct db *db, struct error *err);

/* The same around a transaction that writes. */
int index_begin(struct index *index, struct db **db, struct error *err);
int index_commit(struct index *index, struct db *db, struct error *err);

/* Makes every commit so far survive a power cut. */
void index_sync(struct index *index);
