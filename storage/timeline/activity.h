/* Where something moved, second by second, so that any region can be searched afterwards. */
#pragma once

#include "storage/index/activity_store.h"

#define ACTIVITY_LONGEST_RANGE (32 * DAY)
#define ACTIVITY_MOST_BUCKETS  10000

struct activity_query {
    const char *channel;
    int64_t start, end;       /* at most ACTIVITY_LONGEST_RANGE apart, or the result is -EINVAL */
    const struct box *region; /* every cell that it touches; NULL is the whole picture */
};

struct activity_span {
    int64_t start, end; /* whole seconds */
    double peak;        /* the largest share of the region that moved in one second, 0 to 1 */
};

/* The searches may block. */

/* Movement in order of time, pauses of up to 2 s bridged. Returns the count; free *spans. */
int activity_search(struct activity_store *store, const struct activity_query *query,
                    struct activity_span **spans, struct error *err);

struct activity_bucket {
    int seconds; /* how many had movement */
    double peak;
};

/* Divides the range into count equal buckets, and fills them in. */
int activity_summarise(struct activity_store *store, const struct activity_query *query,
                       struct activity_bucket *buckets, int count, struct error *err);
