/* A run of bytes, of which some are in memory and the rest in one segment's file. */
#pragma once

#include "media/mp4/mp4.h"
#include "storage/export/lead_in.h"

#include <sys/types.h>

struct splice_run {
    int64_t end;    /* in the splice */
    int64_t source; /* of its start, in memory or in the file */
    bool in_memory;
};

/* Set the first five and zero the rest to start. */
struct splice {
    struct segment_list *list;
    size_t segment;
    const struct track_format *sound; /* what silence is made for */
    bool repeat_format;               /* put the parameter sets before every keyframe */
    const struct lead_in *lead_in;    /* where the pictures are, if not in the file */

    struct mp4_buffer memory;
    struct splice_run *runs;
    size_t count;
    int64_t size;
};

void splice_close(struct splice *splice);

/* Appends a sample of a layout, and returns the size that it takes here. */
uint32_t splice_add(struct splice *splice, const struct mp4_sample *sample);

/* Gives 1 to size bytes from offset, which is below splice->size. */
ssize_t splice_read(const struct splice *splice, int64_t offset, void *buffer, size_t size,
                    struct error *err);
