/* Warnings that a volume's footage is deleted sooner than it should be. Under the storage's lock.
 */
#pragma once

#include "common/error.h"

struct holdings;
struct deletion_batch;
struct volume;

/* Each takes the place of those above it. */
enum warning_kind {
    WARNING_NONE,
    WARNING_DOWNLOAD, /* downloads keep footage that has to make room */
    WARNING_EARLY,    /* footage goes before its age */
    WARNING_SQUEEZED, /* other files take its room */
};

struct volume_warning {
    enum warning_kind kind;
    struct error cause;
    int64_t until; /* by the retention clock */
    /* The bytes that other files left of the disk: when this was raised, and at the most. */
    int64_t room, most_room;
    int disk; /* that most_room is of */
};

/* After a round of retention. holdings is NULL while the footage is not all counted. */
void warning_judge(struct volume *volume, const struct deletion_batch *batch,
                   const struct holdings *holdings);
void warning_end(struct volume *volume);
