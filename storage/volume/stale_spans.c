#include "storage/volume/stale_spans.h"
#include "common/array.h"
#include "storage/settings/config.h"

#include <stdlib.h>

/* Any more stay listed. A clip leaves them out all the same. */
#define MOST_SPANS 16384
/* A file cannot say how long its last picture lasted, so it may seem to end a little early. */
#define LARGEST_GAP (SEGMENT_DURATION_SHORTEST / 2)

void stale_spans_add(struct stale_spans *spans, const struct segment_info *deleted)
{
    for (int i = spans->count - 1; i >= 0; i--) {
        struct segment_info *span = &spans->items[i];
        if (span->recording == deleted->recording && deleted->start >= span->start &&
            deleted->start <= span->end + LARGEST_GAP) {
            span->end = MAX(span->end, deleted->end);
            return;
        }
    }
    if (spans->count == MOST_SPANS)
        return;
    ARRAY_APPEND(spans->items, spans->count, *deleted);
}

void stale_spans_clear(struct stale_spans *spans)
{
    free(spans->items);
    *spans = (struct stale_spans){0};
}
