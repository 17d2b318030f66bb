/* Keeps a volume within its limits. For its janitor, without the lock. */
#pragma once

#include "storage/index/expiry.h"
#include "storage/volume/repair.h"

/* Zero it to start. */
struct retention_state {
    struct hold_marks marks;
    bool short_of_room; /* the last round could not delete enough */
};

/*
 * Measures the volume, and deletes a batch of what is due. Only footage from before frontier makes
 * room, since a scan may yet find older. Returns whether there is more to delete at once.
 */
bool retention_apply(struct retention_state *state, const struct visit *visit, int64_t frontier);
