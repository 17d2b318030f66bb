/* Warnings that a volume's footage is deleted sooner than it should be. Under the volumes' lock. */
#pragma once

#include "storage/retention/deletion_batch.h"

/* After a round of retention. footage is NULL while the footage is not all counted. */
void warning_judge(struct volume *volume, const struct deletion_batch *batch,
                   const struct footage_size *footage);
void warning_end(struct volume *volume);
