/* `dvrd fsck`: compares the index with the volumes and the archive. */
#pragma once

#include "storage/storage.h"

#include <stdio.h>

/*
 * Prints a line for each problem and a summary. Returns how many problems remain (so 0 after a
 * complete repair), or a negative errno if it could not look: -EBUSY while the daemon is running.
 */
int storage_fsck(const struct storage_config *config, bool repair, FILE *out, struct error *err);
