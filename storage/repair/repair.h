/* Making the index agree with one file. Without the lock; every call may block. */
#pragma once

#include "storage/events/event_store.h"
#include "storage/repair/findings.h"
#include "storage/volume/volume.h"

/* A disk as one round of work sees it. Its own descriptor stays valid if the disk is detached. */
struct volume_handle {
    struct volume *volume;
    int root, disk;
    struct index *index;
    struct event_store *events;
};

/* Returns false if the volume does not have its disk open. */
bool volume_handle_open(struct volume_handle *handle, struct volume *volume, struct index *index,
                        struct event_store *events);
void volume_handle_close(struct volume_handle *handle);

/*
 * Each fails only if the index does: what is wrong with a file is a finding. path leads from the
 * root, and id is the one in its name.
 */

/* Indexes it, cuts off a damaged end, or renames it as damaged. thorough reads every byte. */
int repair_file(const struct volume_handle *handle, const char *path, int64_t id, bool thorough,
                struct findings *findings, struct error *err);
/* The same for a file that a crash left under its temporary name, which is path and ".new". */
int repair_unnamed_file(const struct volume_handle *handle, const char *path, int64_t id,
                        struct findings *findings, struct error *err);
/* Forgets a segment if its file has really gone. */
int repair_missing_file(const struct volume_handle *handle, const struct segment_info *info,
                        struct findings *findings, struct error *err);
