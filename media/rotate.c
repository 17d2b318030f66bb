#include "media/rotate.h"

#include <libavutil/pixdesc.h>
#include <libswscale/swscale.h>
#include <stdlib.h>

struct rotation rotation_from_matrix(const int32_t *matrix)
{
    /* The point (x, y) is shown at (a x + c y, b x + d y). */
    int64_t a = matrix[0], b = matrix[1], c = matrix[3], d = matrix[4];
    bool transpose = llabs(b) > llabs(a);
    return (struct rotation){transpose, (transpose ? c : a) < 0, (transpose ? b : d) < 0};
}

static AVFrame *picture_like(const AVFrame *model, int width, int height)
{
    AVFrame *picture = must(av_frame_alloc());
    picture->format = AV_PIX_FMT_YUV420P;
    picture->width = width;
    picture->height = height;
    bool made = av_frame_get_buffer(picture, 0) >= 0 && av_frame_copy_props(picture, model) >= 0;
    return must(made ? picture : NULL);
}

/* Only planes that are subsampled alike in both directions can be turned one by one. */
static AVFrame *as_yuv420(const AVFrame *picture)
{
    if (picture->format == AV_PIX_FMT_YUV420P)
        return must(av_frame_clone(picture));
    struct SwsContext *scaler =
        sws_getContext(picture->width, picture->height, picture->format, picture->width,
                       picture->height, AV_PIX_FMT_YUV420P, SWS_BILINEAR, NULL, NULL, NULL);
    if (!scaler)
        return NULL;
    AVFrame *planar = picture_like(picture, picture->width, picture->height);
    sws_scale(scaler, (const uint8_t *const *)picture->data, picture->linesize, 0, picture->height,
              planar->data, planar->linesize);
    sws_freeContext(scaler);
    if (av_pix_fmt_desc_get(picture->format)->flags & AV_PIX_FMT_FLAG_RGB) {
        planar->color_range = AVCOL_RANGE_MPEG;
        planar->colorspace = AVCOL_SPC_BT470BG;
    }
    return planar;
}

static void rotate_plane(AVFrame *to, const AVFrame *from, int plane, struct rotation rotation)
{
    int width = plane ? (to->width + 1) / 2 : to->width;
    int height = plane ? (to->height + 1) / 2 : to->height;
    ptrdiff_t across = rotation.transpose ? from->linesize[plane] : 1;
    ptrdiff_t down = rotation.transpose ? 1 : from->linesize[plane];
    for (ptrdiff_t y = 0; y < height; y++) {
        const uint8_t *row = from->data[plane] + down * (rotation.upside_down ? height - 1 - y : y);
        uint8_t *out = to->data[plane] + y * to->linesize[plane];
        for (ptrdiff_t x = 0; x < width; x++)
            out[x] = row[across * (rotation.mirror ? width - 1 - x : x)];
    }
}

bool picture_rotate(AVFrame **picture, struct rotation rotation)
{
    AVFrame *from = as_yuv420(*picture);
    if (!from)
        return false;
    AVFrame *to = rotation.transpose ? picture_like(from, from->height, from->width)
                                     : picture_like(from, from->width, from->height);
    for (int plane = 0; plane < 3; plane++)
        rotate_plane(to, from, plane, rotation);
    if (rotation.transpose)
        to->sample_aspect_ratio = av_inv_q(from->sample_aspect_ratio);
    picture_set_fields(to, picture_is_interlaced(from) && !rotation.transpose,
                       picture_is_top_first(from) != rotation.upside_down);
    av_frame_remove_side_data(to, AV_FRAME_DATA_DISPLAYMATRIX);
    av_frame_free(&from);
    av_frame_free(picture);
    *picture = to;
    return true;
}
