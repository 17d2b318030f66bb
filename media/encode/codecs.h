/* Opens libavcodec's video encoders, each with the options that suit a recorder. */
#pragma once

#include "media/encode/quantiser.h"
#include "media/encode/video.h"

#include <libavcodec/avcodec.h>

/*
 * An encoder for pictures with the size and tags of model, at a constant quantiser, making
 * keyframes only on request. Its pix_fmt may be NV12, YUV420P or that of a graphics card.
 * On failure *context is NULL.
 */
int codec_open(AVCodecContext **context, const struct video_settings *settings,
               struct quantiser quantiser, const AVFrame *model, struct error *err);

/* Sets an encoder up for pictures like model that last duration: one thread, and no B-frames. */
void codec_describe(AVCodecContext *context, const AVFrame *model, int64_t duration);

/* Sends an NV12 picture, in whatever form the encoder takes. Returns an FFmpeg status. */
int codec_send(AVCodecContext *context, const AVFrame *picture);
