/* Analog television standards. */
#pragma once

#include <libavutil/frame.h>
#include <stdbool.h>

enum video_standard {
    STANDARD_AUTO, /* as a request, detect it; as a finding, none or not an SD analog source */
    STANDARD_NTSC,
    STANDARD_PAL,
    STANDARD_SECAM,
    STANDARD_NTSC_443,
    STANDARD_PAL_M,
    STANDARD_PAL_NC,
    STANDARD_PAL_60,
    STANDARD_COUNT,
};

/* "auto", "ntsc", "pal", "secam", "ntsc-443", "pal-m", "pal-nc", "pal-60", then NULL. */
extern const char *const standard_names[STANDARD_COUNT + 1];

/* 625 lines at 50 fields a second, rather than 525 at 59.94. */
bool standard_is_50hz(enum video_standard standard);
/* Active lines in a frame: 576 or 480. */
int standard_height(enum video_standard standard);
/* To the nearest microsecond. */
int64_t standard_frame_duration(enum video_standard standard);

/*
 * Sets the colour tags, duration and pixel aspect of a picture that shows the standard's whole
 * active area at any size. The display is 4:3, or 16:9 if wide. Field order is the caller's.
 */
void standard_tag_picture(enum video_standard standard, bool wide, AVFrame *picture);
