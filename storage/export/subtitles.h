/* SubRip subtitles that give the date and time of each second of a clip, made as they are read. */
#pragma once

#include "storage/export/clip.h"

#define SUBTITLE_SIZE 128

struct subtitles {
    const struct clip *clip;
    size_t span;
    int64_t utc; /* of the next cue */
    int number;
    char cue[SUBTITLE_SIZE];
    size_t length, given;
};

/* clip is lent. Returns their size. */
int64_t subtitles_start(struct subtitles *subtitles, const struct clip *clip);

/* Gives the next bytes, or 0 at the end. */
size_t subtitles_read(struct subtitles *subtitles, void *buffer, size_t size);
