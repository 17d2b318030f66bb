/* Reads back what media/mp4/mp4.h wrote, trusting none of it. It is no general MP4 reader. */
#pragma once

#include "media/mp4/mp4.h"

#define MP4_FILE_MAX_SAMPLES (1 << 22)

struct mp4_file {
    struct mp4_tracks tracks;
    char *note;         /* empty if there is none */
    int64_t whole_size; /* where the last whole fragment ends: the rest is incomplete */
    uint32_t fragments;
    /* In file order. Times of sound are rounded to its sampling rate. */
    struct mp4_sample *samples;
    size_t count;
};

enum mp4_depth {
    MP4_INIT_ONLY, /* formats and note */
    MP4_STRUCTURE, /* and the samples, without reading their bytes */
    MP4_CHECKSUMS, /* and every byte: a fragment without a right checksum is not whole */
};

/*
 * Stops without an error at the first fragment that is not whole. Returns -EBADMSG if the init
 * segment is not whole or not written by dvrd; any other failure is the disk's. Close file either
 * way. The descriptor's position is not used.
 */
int mp4_parse(int fd, enum mp4_depth depth, struct mp4_file *file, struct error *err);

/* The same for bytes in memory, such as an init segment that was kept in a database. */
int mp4_parse_memory(const void *data, size_t size, enum mp4_depth depth, struct mp4_file *file,
                     struct error *err);

void mp4_file_close(struct mp4_file *file);
