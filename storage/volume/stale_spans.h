/*
 * Footage whose files were deleted while the index could not be written. The timeline leaves it out
 * until a scan has dropped its rows. Under the volumes' lock.
 */
#pragma once

#include "storage/segment/info.h"

/* Zero it to start. */
struct stale_spans {
    struct segment_info *items; /* each stands for a run of one recording's segments */
    int count;
};

void stale_spans_add(struct stale_spans *spans, const struct segment_info *deleted);
void stale_spans_clear(struct stale_spans *spans);
