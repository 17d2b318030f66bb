/* Learning from a segment's file alone all that the index says of it. */
#pragma once

#include "media/mp4/parse.h"
#include "storage/segment/sample_log.h"

struct examined_segment {
    struct segment_info info; /* its size ends with the last whole fragment */
    int64_t recorder;
    struct mp4_tracks tracks;
    struct sample_log log;
};

/*
 * Trusts nothing. -EBADMSG if no picture in it can be played, -EPROTO if a newer dvrd wrote it; any
 * other failure is the disk's. Close the result either way.
 */
int segment_examine(int fd, enum mp4_depth depth, struct examined_segment *found,
                    struct error *err);
void examined_segment_close(struct examined_segment *found);
