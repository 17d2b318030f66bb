/*
 * HLS of recorded footage. A playlist names each of its files by all that is needed to make it, so
 * nothing is kept between requests. Any call may block.
 */
#pragma once

#include "storage/export/footage.h"

#include <sys/types.h>

/* Finds a segment again. */
struct hls_segment {
    int64_t id, start;
};

/* An init segment if count is 0, or else one fragment. */
struct hls_file {
    struct hls_segment video;
    struct hls_segment sound; /* one that has the sound's format; its id is 0 if there is none */
    int64_t first, count;     /* of video's pictures */
    int64_t time;             /* in the playlist */
    int64_t repeat_format;    /* 1 if parameter sets are to go before every keyframe */
    int64_t start, end;       /* UTC: it holds nothing outside them; end is 0 for no such limit */
    int64_t lead_in;          /* 1 if it is the lead-in (lead_in.h) of that range */
};

/* Returns a file's URI, which the caller frees. */
typedef char *hls_link_fn(void *context, const struct hls_file *file);

/*
 * Goes through every stretch of footage that has just been opened. The playlist runs from keyframe
 * to keyframe, unless it is exact: then it holds nothing outside the range. The caller frees it.
 */
int hls_write_playlist(char **playlist, struct footage *footage, bool exact, hls_link_fn *link,
                       void *context, struct error *err);

struct hls_body;

/* -ENOENT if the footage has gone, -EINVAL if no playlist can have named the file. */
int hls_body_open(struct hls_body **opened, struct storage_timeline *timeline, const char *channel,
                  const struct hls_file *file, struct error *err);
/* Takes NULL. */
void hls_body_close(struct hls_body *body);

int64_t hls_body_size(const struct hls_body *body);
/* Gives 1 to size bytes from offset. */
ssize_t hls_body_read(struct hls_body *body, int64_t offset, void *buffer, size_t size,
                      struct error *err);
