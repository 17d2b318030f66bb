/*
 * Activity on its way into the index, which has a row for each minute of a channel in which
 * something moved. docs/storage-format.md has the encoding.
 */
#pragma once

#include "media/detect/detection.h"
#include "storage/index/index.h"

#include <pthread.h>

struct activity_store {
    struct index *index;
    struct storage_db *storage_db;
    _Atomic uint64_t dropped;

    pthread_mutex_t committing;
    pthread_mutex_t lock; /* for all below */
    struct pending_grid *pending;
    size_t count;
    bool in_progress; /* some are being committed */
};

void activity_store_init(struct activity_store *store, struct index *index,
                         struct storage_db *storage_db);
void activity_store_close(struct activity_store *store);
bool activity_store_is_empty(struct activity_store *store);

/* Merges grid into the second that holds utc. Never blocks; cheap enough for every picture. */
void activity_add(struct activity_store *store, const char *channel, int64_t utc,
                  const struct activity_grid *grid);
/* Writes what is pending, or counts it as dropped. Any thread that may block. */
int activity_store_commit(struct activity_store *store, struct error *err);
/* Deletes the seconds that lie wholly in the range, inside the caller's transaction. */
void activity_store_forget(struct db *db, const char *channel, int64_t start, int64_t end);

struct activity_minute {
    struct activity_grid seconds[60];
};

/* Reads a row's grids. Stops at anything malformed. */
void activity_minute_read(sqlite3_stmt *row, int column, struct activity_minute *minute);
