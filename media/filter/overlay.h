/* Burns a channel's name and the time into pictures. One thread makes every call. */
#pragma once

#include "media/frame.h"

struct overlay;

/* Finds and loads a font. On failure *overlay is NULL. */
int overlay_open(struct overlay **overlay, struct error *err);
/* Takes NULL. */
void overlay_close(struct overlay *overlay);

/*
 * A copy of an NV12 picture, which the caller owns, with name at its top left and time at its
 * bottom left. Both are UTF-8 and may be empty; what does not fit is cut off.
 */
AVFrame *overlay_apply(struct overlay *overlay, const AVFrame *picture, const char *name,
                       const char *time);

struct overlay_time {
    char text[48];
};

/* "2026-01-31 13:00:00 CET", in the process's time zone. */
struct overlay_time overlay_format_time(int64_t utc);
