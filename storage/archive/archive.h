/* The copy of the footage in an object store: what its thread and its readers share. */
#pragma once

#include "storage/archive/status.h"
#include "storage/retention/expiry.h"

struct archive {
    /* Set these, and zero the rest. */
    struct volumes *volumes;
    struct index *index;
    struct event_store *events;
    struct storage_db *storage_db;
    struct expiry *expiry;

    struct worker worker;
    atomic_bool interrupted;
    atomic_bool changed; /* the config, so the thread must connect again */

    pthread_mutex_t lock; /* for all below */
    struct archive_config config;
    struct archive_status status;
    struct {
        int64_t until; /* real time */
        struct error cause;
    } outage; /* that a reader has met */
};

void archive_configure(struct archive *archive, const struct archive_config *config);
void archive_start(struct archive *archive);
struct archive_status archive_read_status(struct archive *archive);
