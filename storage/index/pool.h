/* Connections to one database, for any thread. Its file can be replaced while dvrd runs. */
#pragma once

#include "storage/db/db.h"
#include "storage/state/storage_db.h"

#include <sys/types.h>

#define POOL_MOST_IDLE 8

struct pool_kind {
    const char *title; /* for messages */
    const struct db_schema *schema;
    /* Runs whenever a file is attached, before anybody else can use it. */
    void (*prepare)(struct db *db, struct storage_db *storage_db);
};

struct pool {
    const struct pool_kind *kind;
    _Atomic int64_t born; /* segments with lower ids were recorded before this file was begun */
    atomic_bool damaged, unsynced;

    pthread_mutex_t lock; /* for all below */
    pthread_cond_t changed;
    const char *path; /* lent; changes only while no connection is open */
    bool open, replacing;
    ino_t inode;
    struct db *idle[POOL_MOST_IDLE];
    int idle_count, borrowed;
};

void pool_init(struct pool *pool, const struct pool_kind *kind);

/* One thread at a time calls these five. */

/* Opens a file as it is. -EBADMSG if it is corrupt; thorough reads all of it to find out. */
int pool_attach(struct pool *pool, const char *path, struct storage_db *storage_db, bool thorough,
                struct error *err);
/* Waits until every connection is back, and closes them. */
void pool_detach(struct pool *pool);
/* Detaches, and makes borrowers wait a while. -EBADMSG if one had found the file corrupt. */
int pool_begin_replacing(struct pool *pool, struct error *err);
void pool_end_replacing(struct pool *pool);
/* Makes every commit so far survive a power cut. */
int pool_sync(struct pool *pool, struct error *err);

/* Whether it is open, its file is still there, and nobody has found it corrupt. */
bool pool_is_sound(struct pool *pool);

/*
 * Lends a connection, or one that has failed already if there is none. Do not use a volume
 * meanwhile: that could delay replacing the file.
 */
struct db *pool_borrow(struct pool *pool);
/* Takes it back. Returns as db_check(). */
int pool_return(struct pool *pool, struct db *db, struct error *err);

/* The same around a transaction that writes. */
struct db *pool_begin(struct pool *pool);
int pool_commit(struct pool *pool, struct db *db, struct error *err);
