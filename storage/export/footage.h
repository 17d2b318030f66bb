/* Consecutive segments that one MP4 can hold, and the range of time that is wanted of them. */
#pragma once

#include "storage/timeline/segments.h"

struct footage {
    struct segment_list *list;  /* lent */
    size_t first, stop;         /* the segments, half-open; equal when there are no more */
    int64_t start, end;         /* UTC */
    struct track_format *sound; /* that of every segment that has any; or NULL */
    size_t sound_segment;       /* the first of those */
    bool mixed;                 /* the pictures have more than one format, of one codec */
};

/* Lists the segments. -ENODATA if there are none. Close footage->list even if this fails. */
int footage_open(struct footage *footage, struct storage_timeline *timeline,
                 const struct segment_query *query, struct error *err);

/*
 * Moves to the first stretch, or the next, and returns whether there is one. One ends where the
 * codec or the format of the sound changes and, if uniform, where the pictures' format does.
 */
bool footage_next(struct footage *footage, bool uniform);

/* Whether this segment of the list is continued, without a break, by the one after it. */
bool footage_runs_on(const struct footage *footage, size_t segment);

/* How much of the range was recorded. */
int64_t footage_length(const struct footage *footage);
