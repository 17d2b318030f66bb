#include "media/encode/codecs.h"

#include "common/clock.h"

#include <libavutil/hwcontext.h>
#include <libavutil/imgutils.h>
#include <math.h>
#include <string.h>

#define LONGEST_GOP    3000 /* pictures; far more than ever pass between our requests */
#define CARD_PICTURES  8
#define KEYFRAME_STEPS 5 /* finer than the base quantiser; six halve the size of a step */

struct tuning {
    const char *suffix;         /* of the encoder's name */
    const char *options;        /* always */
    const char *default_preset; /* with what goes with it, unless the user names a preset */
};

/*
 * A constant quantiser needs no look-ahead, which is a quarter of x264's time, and keeps a held
 * block from being coded again at another quality. Keyframes get a finer one, since they are what
 * a still background is seen through until the next. Stitchable headers do not depend on it, so it
 * can change within a segment. CABAC would save a twentieth of the bytes for a quarter more time.
 */
static const struct tuning tunings[] = {
    {"libx264",
     "tune=zerolatency forced-idr=1 sc_threshold=0 psy=0 weightp=0 "
     "x264opts=stitchable=1:dct-decimate=0",
     "preset=superfast coder=cavlc partitions=none"},
    {"libx265",
     "tune=zerolatency forced-idr=1 "
     "x265-params=log-level=error:pools=none:frame-threads=1:scenecut=0:open-gop=0:info=0",
     "preset=ultrafast"},
    {"_nvenc", "rc=constqp forced-idr=1 zerolatency=1 delay=0 no-scenecut=1", "preset=p4"},
    {"_vaapi", "rc_mode=CQP async_depth=1", ""},
    {"", "", ""},
};

static AVDictionary *choose_options(const AVCodec *codec, const struct video_settings *settings,
                                    struct quantiser quantiser)
{
    const struct tuning *tuning = tunings;
    while (!strstr(codec->name, tuning->suffix))
        tuning++;
    AVDictionary *options = NULL;
    av_dict_parse_string(&options, tuning->options, "=", " ", 0);
    if (settings->preset[0])
        av_dict_set(&options, "preset", settings->preset, 0);
    else
        av_dict_parse_string(&options, tuning->default_preset, "=", " ", 0);
    long base = lround(quantiser.base), between = base;
    if (strcmp(tuning->suffix, "libx264") == 0) {
        between = lround(quantiser.base + quantiser.for_noise);
        char factor[16];
        snprintf(factor, sizeof(factor), "%ld/1000",
                 lround(1000 * exp2((double)(base - KEYFRAME_STEPS - between) / 6)));
        av_dict_set(&options, "i_qfactor", factor, 0);
    }
    av_dict_set_int(&options, "qp", between, 0);
    return options;
}

static bool takes_format(const AVCodec *codec, enum AVPixelFormat format)
{
#if LIBAVCODEC_VERSION_INT < AV_VERSION_INT(61, 13, 100)
    const void *formats = codec->pix_fmts;
#else
    const void *formats = NULL;
    avcodec_get_supported_config(NULL, codec, AV_CODEC_CONFIG_PIX_FORMAT, 0, &formats, NULL);
#endif
    for (const enum AVPixelFormat *f = formats; f && *f != AV_PIX_FMT_NONE; f++)
        if (*f == format)
            return true;
    return false;
}

static int open_card(AVCodecContext *context, struct error *err)
{
    AVBufferRef *device;
    int status = av_hwdevice_ctx_create(&device, AV_HWDEVICE_TYPE_VAAPI, NULL, NULL, 0);
    if (status < 0)
        return error_av(err, status, "no VAAPI device opens under /dev/dri");
    context->pix_fmt = AV_PIX_FMT_VAAPI;
    context->hw_frames_ctx = must(av_hwframe_ctx_alloc(device));
    av_buffer_unref(&device);

    AVHWFramesContext *frames = (AVHWFramesContext *)context->hw_frames_ctx->data;
    frames->format = AV_PIX_FMT_VAAPI;
    frames->sw_format = AV_PIX_FMT_NV12;
    frames->width = context->width;
    frames->height = context->height;
    frames->initial_pool_size = CARD_PICTURES;
    status = av_hwframe_ctx_init(context->hw_frames_ctx);
    return status < 0 ? error_av(err, status, "the VAAPI device refuses these pictures") : 0;
}

static int choose_format(AVCodecContext *context, const AVCodec *codec, struct error *err)
{
    if (takes_format(codec, AV_PIX_FMT_VAAPI))
        return open_card(context, err);
    context->pix_fmt = takes_format(codec, AV_PIX_FMT_NV12) ? AV_PIX_FMT_NV12 : AV_PIX_FMT_YUV420P;
    return takes_format(codec, context->pix_fmt)
               ? 0
               : error_set(err, -ENOTSUP, "it does not take 4:2:0 pictures");
}

void codec_describe(AVCodecContext *context, const AVFrame *model, int64_t duration)
{
    context->width = model->width;
    context->height = model->height;
    context->sample_aspect_ratio = model->sample_aspect_ratio;
    context->color_range = model->color_range;
    context->color_primaries = model->color_primaries;
    context->color_trc = model->color_trc;
    context->colorspace = model->colorspace;
    context->time_base = AV_TIME_BASE_Q;
    /* The limit on its terms turns 33367 microseconds back into 30000/1001. */
    av_reduce(&context->framerate.num, &context->framerate.den, SECOND, duration, 60000);
    context->gop_size = LONGEST_GOP;
    context->max_b_frames = 0;
    context->thread_count = 1;
    context->flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
    /* Its statistics at the end of every stream are of no use to anyone. */
    context->log_level_offset = AV_LOG_VERBOSE - AV_LOG_WARNING;
}

int codec_open(AVCodecContext **context, const struct video_settings *settings,
               struct quantiser quantiser, const AVFrame *model, struct error *err)
{
    *context = NULL;
    const AVCodec *codec = avcodec_find_encoder_by_name(settings->encoder);
    if (!codec)
        return error_set(err, -ENOENT, "this libavcodec has no such encoder");
    if (codec->id != AV_CODEC_ID_H264 && codec->id != AV_CODEC_ID_HEVC)
        return error_set(err, -ENOTSUP, "it makes neither H.264 nor H.265");

    *context = must(avcodec_alloc_context3(codec));
    codec_describe(*context, model, frame_duration(model));
    int status = choose_format(*context, codec, err);
    if (status == 0) {
        AVDictionary *options = choose_options(codec, settings, quantiser);
        status = avcodec_open2(*context, codec, &options);
        av_dict_free(&options);
        if (status < 0)
            status = error_av(err, status, "it does not open");
    }
    if (status < 0)
        avcodec_free_context(context);
    return status;
}

static int split_chroma(AVFrame *planar, const AVFrame *picture)
{
    planar->format = AV_PIX_FMT_YUV420P;
    planar->width = picture->width;
    planar->height = picture->height;
    int status = av_frame_get_buffer(planar, 0);
    if (status < 0)
        return status;
    av_image_copy_plane(planar->data[0], planar->linesize[0], picture->data[0],
                        picture->linesize[0], picture->width, picture->height);
    for (ptrdiff_t y = 0; y < picture->height / 2; y++)
        for (int x = 0; x < picture->width; x++)
            planar->data[1 + x % 2][y * planar->linesize[1] + x / 2] =
                picture->data[1][y * picture->linesize[1] + x];
    return 0;
}

static int upload(AVFrame *on_card, AVBufferRef *frames, const AVFrame *picture)
{
    int status = av_hwframe_get_buffer(frames, on_card, 0);
    return status < 0 ? status : av_hwframe_transfer_data(on_card, picture, 0);
}

int codec_send(AVCodecContext *context, const AVFrame *picture)
{
    if (context->pix_fmt == AV_PIX_FMT_NV12)
        return avcodec_send_frame(context, picture);
    AVFrame *converted = must(av_frame_alloc());
    int status = context->hw_frames_ctx ? upload(converted, context->hw_frames_ctx, picture)
                                        : split_chroma(converted, picture);
    if (status >= 0)
        status = av_frame_copy_props(converted, picture);
    if (status >= 0)
        status = avcodec_send_frame(context, converted);
    av_frame_free(&converted);
    return status;
}
