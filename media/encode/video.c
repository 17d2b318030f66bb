#include "media/encode/video.h"

#include "common/log.h"
#include "media/encode/annexb.h"
#include "media/encode/codecs.h"
#include "media/encode/quantiser.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define COARSEST_QUANTISER 51
#define QUANTISER_LEEWAY   1.2 /* steps that the scene may stray before the encoder is reopened */

struct video_encoder {
    const char *name;
    struct packet_sink sink;
    struct video_settings wanted; /* as configured */
    struct video_settings in_use; /* after any fallback */
    bool reconfigured;
    struct quantiser quantiser;
    double noise;
    AVCodecContext *context;
    struct track_format *format;
    AVPacket *encoded;
    int64_t duration;
    int coarser, coarser_wanted; /* steps of the quantiser */
};

struct video_encoder *video_encoder_new(const char *name, struct packet_sink sink)
{
    struct video_encoder *encoder = xcalloc(1, sizeof(*encoder));
    encoder->name = name;
    encoder->sink = sink;
    encoder->encoded = must(av_packet_alloc());
    return encoder;
}

static void close_stream(struct video_encoder *encoder)
{
    avcodec_free_context(&encoder->context);
    track_format_unref(&encoder->format);
}

void video_encoder_free(struct video_encoder *encoder)
{
    if (!encoder)
        return;
    close_stream(encoder);
    av_packet_free(&encoder->encoded);
    free(encoder);
}

void video_encoder_configure(struct video_encoder *encoder, const struct video_settings *settings)
{
    struct video_settings wanted = *settings;
    if (!wanted.encoder[0])
        TEXT_COPY(wanted.encoder, DEFAULT_ENCODER);
    if (strcmp(wanted.encoder, encoder->wanted.encoder) == 0 &&
        strcmp(wanted.preset, encoder->wanted.preset) == 0 &&
        wanted.quality == encoder->wanted.quality)
        return;
    encoder->wanted = encoder->in_use = wanted;
    encoder->reconfigured = true;
}

void video_encoder_set_noise(struct video_encoder *encoder, double noise)
{
    encoder->noise = noise;
}

bool video_encoder_restarts_at(const struct video_encoder *encoder, const AVFrame *picture)
{
    const AVCodecContext *context = encoder->context;
    return !context || encoder->reconfigured || picture->width != context->width ||
           picture->height != context->height ||
           picture->sample_aspect_ratio.num != context->sample_aspect_ratio.num ||
           picture->sample_aspect_ratio.den != context->sample_aspect_ratio.den ||
           picture->color_range != context->color_range ||
           picture->color_primaries != context->color_primaries ||
           picture->color_trc != context->color_trc || picture->colorspace != context->colorspace;
}

static int open_stream(struct video_encoder *encoder, const AVFrame *model, struct error *err)
{
    encoder->quantiser = quantiser_choose(encoder->in_use.quality, model, encoder->noise);
    encoder->coarser = encoder->coarser_wanted;
    struct quantiser limited = encoder->quantiser;
    limited.base = fmin(limited.base + encoder->coarser, COARSEST_QUANTISER - limited.for_noise);
    int status = codec_open(&encoder->context, &encoder->in_use, limited, model, err);
    if (status < 0)
        return status;
    AVCodecParameters *codec = must(avcodec_parameters_alloc());
    must_av(avcodec_parameters_from_context(codec, encoder->context));
    codec->format = AV_PIX_FMT_YUV420P;
    codec->field_order = AV_FIELD_PROGRESSIVE;
    status = annexb_convert_extradata(codec, err);
    if (status == 0)
        encoder->format = track_format_new(codec);
    avcodec_parameters_free(&codec);
    return status;
}

static int emit_packets(struct video_encoder *encoder)
{
    AVPacket *encoded = encoder->encoded;
    int status;
    while ((status = avcodec_receive_packet(encoder->context, encoded)) >= 0) {
        struct packet *packet = annexb_packet_new(encoder->format, encoded->data, encoded->size);
        if (packet) {
            packet->pts = packet->dts = encoded->pts;
            packet->duration = encoder->duration;
            packet->key = encoded->flags & AV_PKT_FLAG_KEY;
            encoder->sink.take(encoder->sink.context, packet);
        }
        av_packet_unref(encoded);
    }
    return status == AVERROR(EAGAIN) || status == AVERROR_EOF ? 0 : status;
}

void video_encoder_flush(struct video_encoder *encoder)
{
    if (encoder->context && avcodec_send_frame(encoder->context, NULL) >= 0)
        emit_packets(encoder);
    close_stream(encoder);
}

static bool quantiser_suits(const struct video_encoder *encoder, const AVFrame *picture)
{
    struct quantiser best = quantiser_choose(encoder->in_use.quality, picture, encoder->noise);
    return fabs(best.base - round(encoder->quantiser.base)) <= QUANTISER_LEEWAY &&
           fabs(best.for_noise - encoder->quantiser.for_noise) <= QUANTISER_LEEWAY;
}

static int try_encoding(struct video_encoder *encoder, AVFrame *picture, bool keyframe,
                        struct error *err)
{
    int status = 0;
    if (video_encoder_restarts_at(encoder, picture) ||
        (keyframe &&
         (encoder->coarser != encoder->coarser_wanted || !quantiser_suits(encoder, picture)))) {
        video_encoder_flush(encoder);
        encoder->reconfigured = false;
        keyframe = true;
        status = open_stream(encoder, picture, err);
    }
    if (status == 0) {
        picture->pict_type = keyframe ? AV_PICTURE_TYPE_I : AV_PICTURE_TYPE_NONE;
        encoder->duration = frame_duration(picture);
        status = codec_send(encoder->context, picture);
        if (status >= 0)
            status = emit_packets(encoder);
        if (status < 0)
            status = error_av(err, status, "it failed on a picture");
    }
    if (status < 0)
        close_stream(encoder);
    return status;
}

/* Falls back to the default preset, or else encoder. False if the defaults are already in use. */
static bool fall_back(struct video_encoder *encoder, const char *cause)
{
    struct video_settings *settings = &encoder->in_use;
    if (settings->preset[0]) {
        log_warning("%s: cannot use the encoder %s with the preset %s (%s); trying without it",
                    encoder->name, settings->encoder, settings->preset, cause);
        settings->preset[0] = '\0';
        return true;
    }
    if (strcmp(settings->encoder, DEFAULT_ENCODER) == 0)
        return false;
    log_warning("%s: cannot use the encoder %s (%s); falling back to " DEFAULT_ENCODER,
                encoder->name, settings->encoder, cause);
    TEXT_COPY(settings->encoder, DEFAULT_ENCODER);
    return true;
}

int video_encoder_encode(struct video_encoder *encoder, AVFrame *picture, bool keyframe,
                         struct error *err)
{
    struct error cause;
    int status;
    while ((status = try_encoding(encoder, picture, keyframe, &cause)) < 0)
        if (!fall_back(encoder, cause.message))
            return error_set(err, status, "cannot encode %dx%d pictures with %s: %s",
                             picture->width, picture->height, encoder->in_use.encoder,
                             cause.message);
    return 0;
}

void video_encoder_coarsen(struct video_encoder *encoder, int steps)
{
    encoder->coarser_wanted = steps;
}

const char *video_encoder_name(const struct video_encoder *encoder)
{
    return encoder->in_use.encoder;
}
