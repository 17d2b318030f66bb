#include "media/standard.h"

#include "common/clock.h"
#include "media/frame.h"

#include <libavutil/mathematics.h>

const char *const standard_names[STANDARD_COUNT + 1] = {
    [STANDARD_AUTO] = "auto",     [STANDARD_NTSC] = "ntsc",         [STANDARD_PAL] = "pal",
    [STANDARD_SECAM] = "secam",   [STANDARD_NTSC_443] = "ntsc-443", [STANDARD_PAL_M] = "pal-m",
    [STANDARD_PAL_NC] = "pal-nc", [STANDARD_PAL_60] = "pal-60",
};

bool standard_is_50hz(enum video_standard standard)
{
    return standard == STANDARD_PAL || standard == STANDARD_SECAM || standard == STANDARD_PAL_NC;
}

int standard_height(enum video_standard standard)
{
    return standard_is_50hz(standard) ? 576 : 480;
}

int64_t standard_frame_duration(enum video_standard standard)
{
    AVRational rate = standard_is_50hz(standard) ? (AVRational){25, 1} : (AVRational){30000, 1001};
    return av_rescale(SECOND, rate.den, rate.num);
}

void standard_tag_picture(enum video_standard standard, bool wide, AVFrame *picture)
{
    bool is_50hz = standard_is_50hz(standard);
    picture->color_range = AVCOL_RANGE_MPEG;
    picture->color_primaries = is_50hz ? AVCOL_PRI_BT470BG : AVCOL_PRI_SMPTE170M;
    picture->colorspace = is_50hz ? AVCOL_SPC_BT470BG : AVCOL_SPC_SMPTE170M;
    picture->color_trc = AVCOL_TRC_SMPTE170M;
    frame_set_duration(picture, standard_frame_duration(standard));

    /* BT.601: the display's shape spans 704 of the 720 samples, hence 12:11 and 10:11. */
    AVRational display = wide ? (AVRational){16, 9} : (AVRational){4, 3};
    AVRational whole_line = av_mul_q(display, (AVRational){720, 704});
    picture->sample_aspect_ratio =
        av_mul_q(whole_line, (AVRational){picture->height, picture->width});
}
