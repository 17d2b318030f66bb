/* The thread that stores finished segments, events and activity, and keeps their databases open. */
#pragma once

#include "common/log.h"
#include "storage/events/sweep.h"
#include "storage/index/activity_store.h"
#include "storage/volume/volume.h"

struct indexer {
    /* Set these, and zero the rest. */
    struct volumes *volumes;
    struct index *index;
    struct event_store *events;
    struct activity_store *activity;
    struct storage_db *storage_db;
    struct worker *archiver; /* kicked when segments have been indexed */

    struct worker worker;
    atomic_bool closing; /* nothing waits for its usual period any more */
    struct error fault;  /* under the volumes' lock */

    /* Only for its thread. */
    int64_t check_at, activity_at, sweep_at, sync_at, storage_db_at, failed_at;
    struct note_sweep sweep;
    struct log_repeat storage_db_fault;
};

void indexer_start(struct indexer *indexer);
/* Empty while the index works. Needs the volumes' lock. */
const char *indexer_fault(const struct indexer *indexer);
/* For the event store's `saved`. context is the indexer. */
void indexer_event_saved(void *context, const struct event_record *event);
