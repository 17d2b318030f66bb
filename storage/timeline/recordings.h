/* What footage there is: the timeline. */
#pragma once

#include "common/error.h"

struct storage_timeline;

#define RECORDINGS_MOST 100000

/*
 * An unbroken span. Spans overlap if the clock was set back; id then tells them apart, and selects
 * one in segments_open(). The pieces that retention leaves of one recording share its id.
 */
struct recording {
    int64_t id; /* uses 63 bits, so give it to JSON as text */
    int64_t start, end;
    bool growing; /* still being recorded */
    bool away;    /* on a disk that is away, and not in the archive */
};

/*
 * The spans that touch the range (INT64_MIN and INT64_MAX are open), whole, in order of start, with
 * the open segment and archived footage. They are cut where, within the range, footage that is away
 * meets footage that is not. May block. Returns the count, or -E2BIG above
 * RECORDINGS_MOST; free *recordings.
 */
int recordings_list(struct storage_timeline *timeline, const char *channel, int64_t start,
                    int64_t end, struct recording **recordings, struct error *err);
