/* Finding out whether a volume can be written, and bringing it back when it can again. */
#pragma once

#include "storage/volume/volume.h"

/* Zero it to start. */
struct volume_health {
    int64_t check_at, trial_at;
    int64_t trial_delay; /* grows while the disk keeps failing soon after a good trial write */
    int64_t passed_at;
};

/* For the volume writer, every round, without the lock. */
void health_check(struct volume *volume, struct volume_health *health);

/* Reads the filesystem's size and free space into the volume. Without the lock; may block. */
int health_measure(struct volume *volume, int root, struct error *err);
