/* Scans a volume and applies retention to it, by turns, so that neither keeps the other waiting. */
#pragma once

#include "storage/retention/retention.h"

/* Starts the volume's maintenance thread. */
void volume_maintenance_start(struct volume *volume, struct expiry *expiry,
                              const struct indexer *indexer);
