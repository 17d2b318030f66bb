/* Retention's policy: which of a volume's segments go next. */
#pragma once

#include "storage/repair/repair.h"
#include "storage/retention/demand.h"
#include "storage/retention/expiry.h"
#include "storage/retention/forecast.h"

#define DELETION_BATCH_MOST 64

struct early_deletion {
    char channel[ID_SIZE]; /* empty if there was none */
    int64_t age, wished_age;
    enum retention_limit limit; /* LIMIT_NONE if it goes in place of what is being read */
};

struct deletion_batch {
    struct segment_info segments[DELETION_BATCH_MOST];
    int count;
    bool unfinished; /* there may be more */
    struct demand unmet;
    struct early_deletion early; /* the last of them that goes before its age */
    bool for_disk;               /* one goes because the disk is short of room */
    bool download_in_way;        /* one is being read, or goes in place of one that is */
    bool must_break_downloads;   /* only footage that is being read can make room in time */
};

/* With the holds' `deleting` held, and without its lock. */
int deletion_batch_choose(struct expiry *expiry, const struct volume_handle *handle,
                          const struct demand *demand, struct hold_marks *marks,
                          struct deletion_batch *batch);

/* Files up to here have been looked at. Zero it to start. */
struct folder_place {
    int64_t day, id;
};

/*
 * The same while the index does not work: the oldest files, by their folders and names. Holds still
 * count. Ages, events and the channels' own limits wait for the index.
 */
int oldest_files_choose(struct expiry *expiry, const struct volume_handle *handle,
                        const struct demand *demand, struct folder_place *place,
                        struct deletion_batch *batch);
