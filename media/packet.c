#include "media/packet.h"

#include "media/frame.h"

#include <libavcodec/defs.h>
#include <stdlib.h>
#include <string.h>

AVCodecParameters *codec_copy(const AVCodecParameters *codec)
{
    AVCodecParameters *copy = must(avcodec_parameters_alloc());
    must_av(avcodec_parameters_copy(copy, codec));
    return copy;
}

uint8_t *codec_new_extradata(AVCodecParameters *codec, size_t size)
{
    av_free(codec->extradata);
    codec->extradata = must(av_mallocz(size + AV_INPUT_BUFFER_PADDING_SIZE));
    codec->extradata_size = (int)size;
    return codec->extradata;
}

struct track_format *track_format_new(const AVCodecParameters *codec)
{
    struct track_format *format = xcalloc(1, sizeof(*format));
    format->references = 1;
    format->codec = codec_copy(codec);
    return format;
}

struct track_format *track_format_ref(struct track_format *format)
{
    if (format)
        format->references++;
    return format;
}

void track_format_unref(struct track_format **format)
{
    if (*format && --(*format)->references == 0) {
        avcodec_parameters_free(&(*format)->codec);
        free(*format);
    }
    *format = NULL;
}

bool track_format_equal(const struct track_format *a, const struct track_format *b)
{
    if (a == b || !a || !b)
        return a == b;
    const AVCodecParameters *x = a->codec, *y = b->codec;
    return x->codec_id == y->codec_id && x->width == y->width && x->height == y->height &&
           x->sample_rate == y->sample_rate && x->extradata_size == y->extradata_size &&
           (x->extradata_size == 0 || memcmp(x->extradata, y->extradata, x->extradata_size) == 0);
}

struct packet *packet_new(struct track_format *format, const void *data, size_t size)
{
    struct packet *packet = xcalloc(1, sizeof(*packet) + size + AV_INPUT_BUFFER_PADDING_SIZE);
    packet->references = 1;
    packet->format = track_format_ref(format);
    packet->size = size;
    if (data)
        memcpy(packet->data, data, size);
    return packet;
}

struct packet *packet_ref(struct packet *packet)
{
    packet->references++;
    return packet;
}

void packet_unref(struct packet **packet)
{
    if (*packet && --(*packet)->references == 0) {
        track_format_unref(&(*packet)->format);
        free(*packet);
    }
    *packet = NULL;
}
