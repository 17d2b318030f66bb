#include "media/encode/jpeg.h"

#include <libavcodec/avcodec.h>
#include <libavutil/pixdesc.h>
#include <libswscale/swscale.h>

#define QUANTISER     4 /* 2 is the finest, 31 the coarsest */
#define SMALLEST_SIDE 2

static void choose_size(const AVFrame *picture, int width, AVFrame *still)
{
    double aspect = picture->sample_aspect_ratio.num > 0 && picture->sample_aspect_ratio.den > 0
                        ? av_q2d(picture->sample_aspect_ratio)
                        : 1;
    double displayed = picture->width * aspect;
    double scale = MIN(width > 0 ? width : displayed, PICTURE_MAX_SIDE) / displayed;
    scale = MIN(scale, 1);
    still->width = MAX(lround(displayed * scale), SMALLEST_SIDE);
    still->height = MAX(lround(picture->height * scale), SMALLEST_SIDE);
}

/* JPEG is always full-range BT.601, whatever the picture is. */
static void convert_colours(struct SwsContext *scaler, const AVFrame *picture)
{
    int *from, *to, from_full, to_full, brightness, contrast, saturation;
    if (sws_getColorspaceDetails(scaler, &from, &from_full, &to, &to_full, &brightness, &contrast,
                                 &saturation) < 0)
        return;
    int matrix = picture->colorspace == AVCOL_SPC_BT709 ? SWS_CS_ITU709 : SWS_CS_ITU601;
    sws_setColorspaceDetails(
        scaler, sws_getCoefficients(matrix), from_full || picture->color_range == AVCOL_RANGE_JPEG,
        sws_getCoefficients(SWS_CS_ITU601), true, brightness, contrast, saturation);
}

static int scale(const AVFrame *picture, AVFrame *still, struct error *err)
{
    const uint8_t *planes[4];
    int strides[4];
    bool one_field = picture_is_interlaced(picture) && picture->height >= 4;
    bool paletted = picture->format == AV_PIX_FMT_PAL8;
    for (int i = 0; i < 4; i++) {
        planes[i] = picture->data[i];
        if (planes[i] && one_field && !picture_is_top_first(picture) && !(paletted && i == 1))
            planes[i] += picture->linesize[i];
        strides[i] = picture->linesize[i] * (one_field ? 2 : 1);
    }
    /* A whole number of chroma rows, so that neither field runs past the end. */
    int height = one_field ? picture->height / 4 * 2 : picture->height;

    struct SwsContext *scaler =
        sws_getContext(picture->width, height, picture->format, still->width, still->height,
                       still->format, SWS_BICUBIC, NULL, NULL, NULL);
    if (!scaler)
        return error_set(err, -EINVAL, "cannot make a JPEG of a %dx%d picture in format %d",
                         picture->width, picture->height, picture->format);
    convert_colours(scaler, picture);
    must_av(av_frame_get_buffer(still, 0));
    int status = sws_scale(scaler, planes, strides, 0, height, still->data, still->linesize);
    sws_freeContext(scaler);
    return status < 0 ? error_av(err, status, "cannot scale a picture") : 0;
}

static int compress(AVFrame *still, AVPacket *jpeg, struct error *err)
{
    const AVCodec *codec = avcodec_find_encoder(AV_CODEC_ID_MJPEG);
    if (!codec)
        return error_set(err, -ENOSYS, "this libavcodec has no JPEG encoder");

    AVCodecContext *encoder = must(avcodec_alloc_context3(codec));
    encoder->width = still->width;
    encoder->height = still->height;
    encoder->pix_fmt = still->format;
    encoder->color_range = AVCOL_RANGE_JPEG;
    encoder->sample_aspect_ratio = (AVRational){1, 1};
    encoder->time_base = (AVRational){1, 1};
    encoder->thread_count = 1;
    encoder->flags |= AV_CODEC_FLAG_QSCALE | AV_CODEC_FLAG_BITEXACT;
    encoder->global_quality = still->quality = QUANTISER * FF_QP2LAMBDA;

    int status = avcodec_open2(encoder, codec, NULL);
    if (status >= 0)
        status = avcodec_send_frame(encoder, still);
    if (status >= 0)
        status = avcodec_receive_packet(encoder, jpeg);
    avcodec_free_context(&encoder);
    return status < 0 ? error_av(err, status, "cannot encode a JPEG") : 0;
}

int jpeg_encode(const AVFrame *picture, int width, AVPacket **jpeg, struct error *err)
{
    *jpeg = NULL;
    if (picture->width < 1 || picture->height < 1 || !av_pix_fmt_desc_get(picture->format))
        return error_set(err, -EINVAL, "cannot make a JPEG of an empty picture");

    AVFrame *still = must(av_frame_alloc());
    still->format = AV_PIX_FMT_YUVJ420P;
    choose_size(picture, width, still);
    *jpeg = must(av_packet_alloc());

    int status = scale(picture, still, err);
    if (status == 0)
        status = compress(still, *jpeg, err);
    if (status < 0)
        av_packet_free(jpeg);
    av_frame_free(&still);
    return status;
}
