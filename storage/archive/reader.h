/* Reads footage back from the archive, ahead of what is asked for. One thread at a time. */
#pragma once

#include "storage/archive/archive.h"
#include "storage/archive/s3.h"

/* Zero it to start. */
struct archive_reader {
    struct s3 *s3;
    struct mp4_buffer window;
    int64_t id, offset; /* of what the window holds */
};

/* As segments_read(). */
int archive_read(struct archive_reader *reader, struct archive *archive,
                 const struct segment_info *info, int64_t offset, void *buffer, size_t size,
                 struct error *err);
void archive_reader_close(struct archive_reader *reader);

/* -ENODEV for a few seconds after a read has found the archive down. */
int archive_check(struct archive *archive, struct error *err);

/*
 * From now on, a read by the calling thread that would wait for the archive fails with -EREMOTE,
 * and can be repeated on another. An archive that is down then does not delay other reads.
 */
void archive_stay_local(void);
