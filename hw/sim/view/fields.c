#include "hw/sim/view/fields.h"

#include "media/frame.h"

#include <libavutil/pixdesc.h>
#include <libswscale/swscale.h>
#include <stdlib.h>
#include <string.h>

/* libswscale's vector code writes whole vectors. */
#define STRIDE (2 * SIM_CAMERA_MAX_WIDTH + 64)

static bool has_fields(const AVFrame *picture)
{
    return picture_is_interlaced(picture) && picture->height >= 4;
}

/* BT.656 keeps 0 and 255 for its timing codes. */
static void keep_legal(uint8_t *row)
{
    for (int x = 0; x < STRIDE; x++)
        row[x] = CLAMP(row[x], 1, 254);
}

static bool scale(struct SwsContext **context, const AVFrame *picture, struct scaled_picture *to)
{
    /* Fields are scaled apart, or their instants would be blended. */
    int parts = has_fields(picture) ? 2 : 1;
    *context = sws_getCachedContext(*context, picture->width, picture->height / parts,
                                    picture->format, to->width, to->height / parts,
                                    AV_PIX_FMT_YUYV422, SWS_BILINEAR, NULL, NULL, NULL);
    if (!*context)
        return false;
    const int *matrix = sws_getCoefficients(SWS_CS_ITU601);
    sws_setColorspaceDetails(*context, matrix, picture->color_range == AVCOL_RANGE_JPEG, matrix,
                             false, 0, 1 << 16, 1 << 16);

    bool has_palette = av_pix_fmt_desc_get(picture->format)->flags & AV_PIX_FMT_FLAG_PAL;
    for (int part = 0; part < parts; part++) {
        const uint8_t *planes[4] = {0};
        int strides[4] = {0};
        for (int i = 0; i < 4 && picture->data[i]; i++) {
            planes[i] = picture->data[i] + (has_palette && i ? 0 : part * picture->linesize[i]);
            strides[i] = parts * picture->linesize[i];
        }
        sws_scale(*context, planes, strides, 0, picture->height / parts,
                  (uint8_t *[4]){to->pixels + part * STRIDE}, (int[4]){parts * STRIDE});
    }
    for (int y = 0; y < to->height; y++)
        keep_legal(to->pixels + y * STRIDE);
    return true;
}

static const uint8_t *scaled_pixels(struct field_scaler *scaler, const AVFrame *picture,
                                    const struct sim_field *field)
{
    int height = standard_height(field->standard);
    struct scaled_picture *stalest = scaler->scaled;
    for (struct scaled_picture *it = stalest; it < scaler->scaled + SCALED_PICTURES; it++) {
        if (it->pts == picture->pts && it->width == field->width && it->height == height) {
            it->last_used = ++scaler->uses;
            return it->pixels;
        }
        if (it->last_used < stalest->last_used)
            stalest = it;
    }

    uint8_t *pixels = stalest->pixels ? stalest->pixels : xcalloc(2 * SIM_CAMERA_MAX_ROWS, STRIDE);
    *stalest = (struct scaled_picture){picture->pts, field->width, height, ++scaler->uses, pixels};
    if (scale(&scaler->contexts[standard_is_50hz(field->standard)], picture, stalest))
        return pixels;
    stalest->width = 0;
    return NULL;
}

void field_scaler_paint(struct field_scaler *scaler, const AVFrame *picture, bool second_half,
                        const struct sim_field *field)
{
    const uint8_t *pixels = scaled_pixels(scaler, picture, field);
    if (!pixels) {
        sim_field_blank(field);
        return;
    }
    /* The right instant matters more than the right half line. */
    bool bottom =
        has_fields(picture) ? second_half == picture_is_top_first(picture) : field->bottom;
    for (int y = 0; y < standard_height(field->standard) / 2; y++)
        memcpy(field->rows + y * field->stride, pixels + (2 * y + bottom) * STRIDE,
               2 * field->width);
}

void field_scaler_close(struct field_scaler *scaler)
{
    for (size_t i = 0; i < ARRAY_LEN(scaler->contexts); i++)
        sws_freeContext(scaler->contexts[i]);
    for (int i = 0; i < SCALED_PICTURES; i++)
        free(scaler->scaled[i].pixels);
    *scaler = (struct field_scaler){0};
}
