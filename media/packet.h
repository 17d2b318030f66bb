/*
 * Encoded pictures and sound. Packets and formats are counted references that do not change once
 * shared, so the segment writer and every live viewer hold the same bytes, on any thread.
 */
#pragma once

#include "common/error.h"

#include <libavcodec/codec_par.h>
#include <libavutil/macros.h>
#include <stdatomic.h>

/*
 * What a decoder needs before the first packet. Every packet points to its format, so a change of
 * size or codec travels with the stream. A new video format starts with a keyframe.
 */
struct track_format {
    atomic_uint references;
    /* H.264, H.265 or AAC. extradata is what MP4 stores: avcC, hvcC or AudioSpecificConfig. */
    AVCodecParameters *codec;
};

/* The codec_tag of H.265 whose packets may carry parameter sets. Otherwise they must not. */
#define TAG_SETS_IN_BAND MKTAG('h', 'e', 'v', '1')

/* The caller frees the copy. */
AVCodecParameters *codec_copy(const AVCodecParameters *codec);
/* Replaces the extradata with size zeros, padded for libavcodec, and returns them. */
uint8_t *codec_new_extradata(AVCodecParameters *codec, size_t size);

/* Copies codec. The caller owns the one reference. */
struct track_format *track_format_new(const AVCodecParameters *codec);
struct track_format *track_format_ref(struct track_format *format);
/* Drops a reference, if there is one, and clears the pointer. */
void track_format_unref(struct track_format **format);
/* Whether one MP4 sample description serves both. Either may be NULL. */
bool track_format_equal(const struct track_format *a, const struct track_format *b);

struct packet {
    atomic_uint references;
    struct track_format *format;
    int64_t pts, dts; /* monotonic; they differ only for a camera that sends B-frames */
    int64_t utc;      /* the date of pts, which the recorder fills in before sharing the packet */
    int64_t duration; /* nominal: a picture really lasts until the next, which may come late */
    bool key;         /* decoding can start here; always so for sound */
    size_t size;
    uint8_t data[]; /* one MP4 sample (NAL units with 4-byte lengths), then libavcodec's padding */
};

/* Copies data, unless it is NULL, and takes a reference to format. The caller owns the packet. */
struct packet *packet_new(struct track_format *format, const void *data, size_t size);
struct packet *packet_ref(struct packet *packet);
/* Drops a reference, if there is one, and clears the pointer. */
void packet_unref(struct packet **packet);

/* Where an encoder's packets go. The callee owns the reference. */
struct packet_sink {
    void *context;
    void (*take)(void *context, struct packet *packet);
};

static inline bool packet_is_video(const struct packet *packet)
{
    return packet->format->codec->codec_type == AVMEDIA_TYPE_VIDEO;
}
