/* The pictures and pieces of sound in one segment. */
#pragma once

#include "common/util.h"

struct sample {
    /*
     * Microseconds of media time from the segment's start, so the first picture's pts is 0, and its
     * dts is negative if there are B-frames. A picture lasts until the next, and the last one until
     * the segment's duration. Sound may have gaps, and may run a little past the end.
     */
    int64_t pts, dts;
    uint32_t offset, size; /* in the file */
    bool key;
};

/* Each track in decoding order. */
struct sample_table {
    struct sample *video, *audio;
    size_t video_count, audio_count;
};

void sample_table_free(struct sample_table *table);
