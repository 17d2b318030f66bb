/*
 * Decoded frames from a video file in any format that FFmpeg reads, as fast as they are asked for.
 * They are as media/frame.h describes, except that pts counts from the start of the file. Raw video
 * is not copied, so rows may have any alignment. One thread uses a reader.
 */
#pragma once

#include "media/frame.h"

struct reader_options {
    bool sound; /* hand out the sound too, if the file has any */
    bool loop;  /* start again at the end, with pts carrying on */
};

struct reader;

/* path is only ever a file's name, whatever it looks like. On failure *reader is NULL. */
int reader_open(struct reader **reader, const char *path, struct reader_options options,
                struct error *err);
/* Takes NULL. Frames that are still out stay valid. */
void reader_close(struct reader *reader);

/*
 * Returns 1 with the next frame, which the caller owns, or 0 at the end. Pictures have rising pts
 * and a duration. Damaged parts are skipped, but a file with no good picture at all is an error.
 */
int reader_read(struct reader *reader, AVFrame **frame, struct error *err);

static inline bool frame_is_picture(const AVFrame *frame)
{
    return frame->width > 0;
}
