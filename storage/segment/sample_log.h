/*
 * Where a segment's samples are and when they play, in about four bytes each: the form in which
 * the index and the archive keep them. docs/storage-format.md has the encoding.
 */
#pragma once

#include "media/mp4/mp4.h"
#include "storage/segment/info.h"
#include "storage/segment/sample.h"

/* What the next sample is expected to be. Only the difference is stored. */
struct sample_forecast {
    int64_t offset;
    int64_t dts[2], step[2]; /* pictures, then sound */
};

/* Zero it to start. */
struct sample_log {
    struct mp4_buffer bytes;
    struct sample_forecast forecast;
    size_t count;
    int64_t first_pts;
    int64_t duration; /* to the end of the latest picture */
    int64_t zero_utc; /* the date of first_pts, as the latest dated sample has it; or 0 */
};

/* Samples come in the file's order, the first being a picture. Their offsets count from base. */
void sample_log_add(struct sample_log *log, const struct mp4_sample *samples, size_t count,
                    int64_t base);
/* Sets the end and the duration of a segment whose start is known. */
void sample_log_measure(const struct sample_log *log, struct segment_info *info);
void sample_log_close(struct sample_log *log);

/* Trusts nothing: -EBADMSG unless every sample lies within a file of that size. */
int sample_log_decode(const uint8_t *bytes, size_t size, int64_t file_size,
                      struct sample_table *table, struct error *err);
