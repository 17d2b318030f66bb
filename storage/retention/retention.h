/* Keeps a volume within its limits. For its maintenance thread, without the lock. */
#pragma once

#include "storage/retention/deletion_batch.h"
#include "storage/write/indexer.h"

/* Set the first two, and zero the rest. */
struct retention_state {
    struct expiry *expiry;
    const struct indexer *indexer;

    int disk; /* the one that the fields below describe */
    struct hold_marks marks;
    bool short_of_room;        /* the last round could not delete enough */
    bool must_break_downloads; /* and could not wait for them either */

    /* For the times when the index does not work. */
    int64_t used_less_written; /* add the volume's bytes_written to get the size of its footage */
    bool counted, counted_all; /* from the index: at all, and after a whole scan */
    bool index_behind;         /* it has rows of files that were deleted */
    bool scan_due;
    struct folder_place place;
};

/*
 * Measures the volume, and deletes a batch of what is due. Only footage from before scanned_until
 * makes room, since a scan may yet find older. Returns whether there is more to delete at once.
 */
bool retention_apply(struct retention_state *state, const struct volume_handle *handle,
                     int64_t scanned_until);

/* Starts the volume's maintenance thread, which scans it and applies retention by turns. */
void volume_maintenance_start(struct volume *volume, struct expiry *expiry,
                              const struct indexer *indexer);
