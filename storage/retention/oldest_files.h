/*
 * Choosing what to delete while the index does not work: the oldest files, by their folders and
 * names. Holds still count. Ages, events and the channels' own limits wait for the index.
 */
#pragma once

#include "storage/retention/deletion_batch.h"

/* Files up to here have been looked at. Zero it to start. */
struct folder_place {
    int64_t day, id;
};

/* With the holds' `deleting` held, and without its lock. */
int oldest_files_choose(struct expiry *expiry, const struct volume_handle *handle,
                        const struct demand *demand, struct folder_place *place,
                        struct deletion_batch *batch);
