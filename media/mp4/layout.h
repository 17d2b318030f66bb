/* What the writer and the parser agree on. The names in comments are those of ISO/IEC 14496-12. */
#pragma once

#include "common/clock.h"
#include "media/mp4/mp4.h"

#include <libavutil/mathematics.h>

enum {
    MP4_VIDEO_TRACK = 1,
    MP4_AUDIO_TRACK = 2
};

/* Our two uuid boxes: the note is in moov, and the checksum ends a moof. */
#define MP4_UUID_SIZE     16
#define MP4_UUID_NOTE     "dvrd\x6e\x1f\x4b\x52\x9a\x07\xc3\x5d\x81\xe4\x2b\x01"
#define MP4_UUID_CHECKSUM "dvrd\x6e\x1f\x4b\x52\x9a\x07\xc3\x5d\x81\xe4\x2b\x02"

#define MP4_TFHD_BASE_IS_MOOF 0x020000
#define MP4_TRUN_AUDIO        0x000301 /* data offset; each sample's duration and size */
#define MP4_TRUN_VIDEO        0x000f01 /* and its flags and composition offset */
#define MP4_SAMPLE_KEY        0x02000000
#define MP4_SAMPLE_DEPENDENT  0x01010000

/* The descriptors in esds (ISO/IEC 14496-1). */
enum {
    MP4_ES = 3,
    MP4_DECODER_CONFIG = 4,
    MP4_DECODER_INFO = 5,
    MP4_SL_CONFIG = 6
};

#define NTP_SECONDS_BEFORE_1970 2208988800U

/* Pictures are timed in microseconds, so no time is rounded; sound is timed in its samples. */
static inline int mp4_timescale(const struct track_format *format)
{
    return format->codec->codec_type == AVMEDIA_TYPE_AUDIO ? format->codec->sample_rate : SECOND;
}

static inline int64_t mp4_ticks(const struct track_format *format, int64_t microseconds)
{
    return av_rescale(microseconds, mp4_timescale(format), SECOND);
}

static inline int64_t mp4_microseconds(const struct track_format *format, int64_t ticks)
{
    return av_rescale(ticks, SECOND, mp4_timescale(format));
}
