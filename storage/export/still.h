/* One recorded picture, in two steps: the first waits for a disk, the second for the processor. */
#pragma once

#include "media/frame.h"
#include "media/mp4/buffer.h"
#include "storage/timeline/segments.h"

#define STILL_MOST_BYTES (256 << 20) /* from the keyframe to the picture */

/* Zero it to start. */
struct still {
    struct track_format *format;
    struct sample *samples; /* with offsets in bytes; the last is the one wanted */
    size_t count;
    struct mp4_buffer bytes;
    int64_t utc; /* of that picture */
};

/*
 * Reads what it takes to show the picture that was on the screen at query->start or, unless exact,
 * the keyframe before it. -ENODATA if nothing was being recorded then.
 */
int still_read(struct still *still, struct storage_timeline *timeline,
               const struct segment_query *query, bool exact, struct error *err);

/* The caller frees *picture. */
int still_decode(const struct still *still, AVFrame **picture, struct error *err);

void still_close(struct still *still);
