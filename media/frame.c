#include "media/frame.h"

#include "common/clock.h"

#include <libavutil/channel_layout.h>
#include <string.h>

int picture_check_size(int width, int height, struct error *err)
{
    if (width <= PICTURE_MAX_SIDE && height <= PICTURE_MAX_SIDE)
        return 0;
    return error_set(err, -EFBIG, "its pictures are %dx%d, and dvrd takes at most %d pixels a side",
                     width, height, PICTURE_MAX_SIDE);
}

#if LIBAVUTIL_VERSION_MAJOR < 58
#define DURATION pkt_duration
#else
#define DURATION duration
#endif

int64_t frame_duration(const AVFrame *frame)
{
    return frame->DURATION;
}

void frame_set_duration(AVFrame *frame, int64_t duration)
{
    frame->DURATION = duration;
}

#ifdef AV_FRAME_FLAG_INTERLACED
bool picture_is_interlaced(const AVFrame *picture)
{
    return picture->flags & AV_FRAME_FLAG_INTERLACED;
}

bool picture_is_top_first(const AVFrame *picture)
{
    return picture->flags & AV_FRAME_FLAG_TOP_FIELD_FIRST;
}

void picture_set_fields(AVFrame *picture, bool interlaced, bool top_first)
{
    picture->flags &= ~(AV_FRAME_FLAG_INTERLACED | AV_FRAME_FLAG_TOP_FIELD_FIRST);
    if (interlaced)
        picture->flags |=
            AV_FRAME_FLAG_INTERLACED | (top_first ? AV_FRAME_FLAG_TOP_FIELD_FIRST : 0);
}
#else
bool picture_is_interlaced(const AVFrame *picture)
{
    return picture->interlaced_frame;
}

bool picture_is_top_first(const AVFrame *picture)
{
    return picture->top_field_first;
}

void picture_set_fields(AVFrame *picture, bool interlaced, bool top_first)
{
    picture->interlaced_frame = interlaced;
    picture->top_field_first = interlaced && top_first;
}
#endif

AVFrame *sound_new(const int16_t *samples, int count, int rate, int64_t pts)
{
    AVFrame *sound = must(av_frame_alloc());
    sound->format = AV_SAMPLE_FMT_S16;
    sound->ch_layout = (AVChannelLayout)AV_CHANNEL_LAYOUT_MONO;
    sound->sample_rate = rate;
    sound->nb_samples = count;
    sound->pts = pts;
    frame_set_duration(sound, count * SECOND / rate);
    must_av(av_frame_get_buffer(sound, 0));
    memcpy(sound->data[0], samples, count * sizeof(*samples));
    return sound;
}

void picture_set_motion_map(AVFrame *picture, const struct motion_map *map)
{
    av_buffer_unref(&picture->opaque_ref);
    picture->opaque_ref = must(av_buffer_alloc(sizeof(*map)));
    memcpy(picture->opaque_ref->data, map, sizeof(*map));
}

const struct motion_map *picture_motion_map(const AVFrame *picture)
{
    return picture->opaque_ref ? (const void *)picture->opaque_ref->data : NULL;
}
