/* Retention's policy: which of a volume's segments go next. */
#pragma once

#include "storage/index/expiry.h"
#include "storage/volume/repair.h"

#define VICTIMS_MOST 64

struct demand {
    int64_t bytes;    /* of room, if positive */
    int64_t slack;    /* a shortfall up to this is no fault */
    bool urgent;      /* there is no time to wait for a download to end */
    int64_t frontier; /* only footage from before this may make room */
};

struct victims {
    struct segment_info segments[VICTIMS_MOST];
    int count;
    bool unfinished;   /* there may be more */
    int64_t shortfall; /* of the demand */
};

/* With the storage's `deleting` held, and without its lock. */
int victims_choose(const struct visit *visit, const struct demand *demand, struct hold_marks *marks,
                   struct victims *victims);
