/* How much a volume has to delete to be within its limits. */
#pragma once

#include "storage/volume/volume.h"

/* A filesystem runs out of either. What is not positive is not needed. */
struct room {
    int64_t bytes, files;
};

struct demand {
    struct room disk;      /* to keep its reserve free */
    struct room at_once;   /* the part of that which cannot wait for a download to end */
    int64_t excess;        /* bytes above max_size */
    int64_t slack;         /* a shortfall of up to so many bytes is no fault */
    int64_t scanned_until; /* only footage from before this may be deleted for room */
    bool breaks_downloads; /* for at_once, even what is being read may go */
};

#define UNKNOWN_AMOUNT INT64_C(-1)

/* The footage on a volume's filesystem: what deleting could free. Either may be UNKNOWN_AMOUNT. */
struct footage_size {
    int64_t bytes, files;
};

/* These two need the lock. */
bool volume_is_short_of_files(const struct volume *volume);
/* Sets crowding if the limits cannot be kept. */
struct demand demand_assess(const struct volume *volume, const struct footage_size *footage,
                            struct error *crowding);

static inline bool room_is_needed(struct room room)
{
    return room.bytes > 0 || room.files > 0;
}

bool demand_is_open(const struct demand *demand);
/* Whether it is a fault if this much cannot be deleted. */
bool demand_is_serious(const struct demand *demand);
/* Counts a segment that goes now, or else as soon as it has been read. */
void demand_reduce(struct demand *demand, const struct segment_info *segment, bool now);
