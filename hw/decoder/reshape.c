#include "hw/decoder/reshape.h"

#include <libswscale/swscale.h>

#define SMALLEST_SIDE 16

/* Even numbers keep each pixel with its colour, and each row in its field. */
static int even_part(double fraction, int whole, int least, int most)
{
    int part = (int)(fraction * whole + 1) & ~1;
    return CLAMP(part, least, most);
}

static void crop(AVFrame *picture, const struct box *box)
{
    int width = even_part(box->width, picture->width, SMALLEST_SIDE, picture->width);
    int height = even_part(box->height, picture->height, SMALLEST_SIDE, picture->height);
    picture->crop_left = even_part(box->x, picture->width, 0, picture->width - width);
    picture->crop_top = even_part(box->y, picture->height, 0, picture->height - height);
    picture->crop_right = picture->width - width - picture->crop_left;
    picture->crop_bottom = picture->height - height - picture->crop_top;
    av_frame_apply_cropping(picture, AV_FRAME_CROP_UNALIGNED);
}

/* Scales every from_step'th row into every to_step'th, both starting at row `field`. */
static bool scale_rows(struct reshaper *reshaper, const AVFrame *from, int from_step, AVFrame *to,
                       int to_step, int field)
{
    reshaper->scaler = sws_getCachedContext(reshaper->scaler, from->width, from->height / from_step,
                                            from->format, to->width, to->height / to_step,
                                            to->format, SWS_BICUBIC, NULL, NULL, NULL);
    const uint8_t *from_rows[4] = {0};
    uint8_t *to_rows[4] = {0};
    int from_strides[4] = {0}, to_strides[4] = {0};
    for (int plane = 0; plane < 4; plane++) {
        if (from->data[plane])
            from_rows[plane] = from->data[plane] + field * from->linesize[plane];
        if (to->data[plane])
            to_rows[plane] = to->data[plane] + field * to->linesize[plane];
        from_strides[plane] = from->linesize[plane] * from_step;
        to_strides[plane] = to->linesize[plane] * to_step;
    }
    return reshaper->scaler && sws_scale(reshaper->scaler, from_rows, from_strides, 0,
                                         from->height / from_step, to_rows, to_strides) > 0;
}

/* Fields are scaled apart. At half the height or less one is enough, as in a capture card. */
static AVFrame *scale(struct reshaper *reshaper, const AVFrame *from, int width, int height)
{
    AVFrame *to = picture_pool_get(&reshaper->pool, AV_PIX_FMT_YUV422P, width, height);
    av_frame_copy_props(to, from);
    picture_set_fields(to, picture_is_interlaced(from) && height > from->height / 2,
                       picture_is_top_first(from));
    to->sample_aspect_ratio = av_mul_q(from->sample_aspect_ratio,
                                       (AVRational){from->width * height, from->height * width});
    int from_fields = 1 + picture_is_interlaced(from), to_fields = 1 + picture_is_interlaced(to);
    for (int field = 0; to && field < to_fields; field++)
        if (!scale_rows(reshaper, from, from_fields, to, to_fields, field))
            av_frame_free(&to);
    return to;
}

AVFrame *reshape(struct reshaper *reshaper, AVFrame *picture, const struct feed_config *config)
{
    if (config->crop.width > 0 && config->crop.height > 0)
        crop(picture, &config->crop);
    int width = config->width & ~1, height = config->height & ~1;
    if (!width || !height || (width == picture->width && height == picture->height))
        return picture;
    AVFrame *scaled = scale(reshaper, picture, width, height);
    if (!scaled)
        return picture; /* the wrong size is better than no picture */
    av_frame_free(&picture);
    return scaled;
}

void reshaper_close(struct reshaper *reshaper)
{
    sws_freeContext(reshaper->scaler);
    picture_pool_close(&reshaper->pool);
    reshaper->scaler = NULL;
}
