#include "media/pipeline/analysis.h"

#include "media/filter/nv12.h"
#include "media/filter/privacy.h"

#include <libavutil/pixdesc.h>
#include <libswscale/swscale.h>
#include <stdlib.h>
#include <string.h>

#define SMALLEST_SIDE 2
#define SUMS_ALIGN    16 /* cells; lets the detectors read whole vectors */

struct analyser {
    const struct kernels *kernels;
    struct picture_pool pool;
    struct privacy privacy;
    uint16_t *sums;
    size_t sums_size;
    /* For layouts that no camera is likely to send. */
    struct SwsContext *scaler;
    struct picture_pool scaled_pool;
};

struct analyser *analyser_new(void)
{
    struct analyser *analyser = xcalloc(1, sizeof(*analyser));
    analyser->kernels = kernels_fastest();
    return analyser;
}

void analyser_free(struct analyser *analyser)
{
    if (!analyser)
        return;
    picture_pool_close(&analyser->pool);
    picture_pool_close(&analyser->scaled_pool);
    privacy_close(&analyser->privacy);
    sws_freeContext(analyser->scaler);
    free(analyser->sums);
    free(analyser);
}

void analyser_set_privacy_masks(struct analyser *analyser, const struct polygons *masks)
{
    privacy_set_masks(&analyser->privacy, masks);
}

/* 0 if the first field has the even rows, or there are no fields; else 1. */
static int first_field(const AVFrame *picture)
{
    return picture_is_interlaced(picture) && !picture_is_top_first(picture);
}

static void import_packed(const struct kernels *kernels, const AVFrame *source, AVFrame *picture)
{
    bool chroma_first = source->format == AV_PIX_FMT_UYVY422;
    int whole = picture->width / BLOCK_SIDE * BLOCK_SIDE;
    for (int y = 0; y < picture->height; y++) {
        const uint8_t *packed = nv12_row(source, 0, y);
        uint8_t *luma = nv12_row(picture, 0, y);
        uint8_t *chroma = y % 2 == first_field(source) ? nv12_row(picture, 1, y / 2) : NULL;
        kernels->unpack(luma, chroma, packed, whole, chroma_first);
        if (whole < picture->width) {
            /* The source's rows may have no padding. */
            uint8_t rest[2 * BLOCK_SIDE] = {0};
            memcpy(rest, packed + 2 * whole, 2 * (size_t)(picture->width - whole));
            kernels->unpack(luma + whole, chroma ? chroma + whole : NULL, rest, BLOCK_SIDE,
                            chroma_first);
        }
    }
}

/* Whole blocks first, in a loop of fixed length, which compilers turn into vector code. */
static void interleave(uint8_t *restrict chroma, const uint8_t *restrict u,
                       const uint8_t *restrict v, size_t count)
{
    size_t x = 0;
    for (; x + BLOCK_SIDE <= count; x += BLOCK_SIDE) {
        for (size_t i = 0; i < BLOCK_SIDE; i++) {
            chroma[2 * (x + i)] = u[x + i];
            chroma[2 * (x + i) + 1] = v[x + i];
        }
    }
    for (; x < count; x++) {
        chroma[2 * x] = u[x];
        chroma[2 * x + 1] = v[x];
    }
}

/* The source's row of first-field chroma that lies nearest to our row y. */
static int chroma_source_row(const AVFrame *source, int y)
{
    if (av_pix_fmt_desc_get(source->format)->log2_chroma_h == 0)
        return 2 * y + first_field(source);
    if (!picture_is_interlaced(source))
        return y;
    return MIN((y & ~1) + first_field(source), source->height / 2 - 1);
}

static void import_planar(const AVFrame *source, AVFrame *picture)
{
    bool interleaved = av_pix_fmt_count_planes(source->format) == 2;
    for (int y = 0; y < picture->height; y++)
        memcpy(nv12_row(picture, 0, y), nv12_row(source, 0, y), picture->width);
    for (int y = 0; y < picture->height / 2; y++) {
        int from = chroma_source_row(source, y);
        if (interleaved)
            memcpy(nv12_row(picture, 1, y), nv12_row(source, 1, from), picture->width);
        else
            interleave(nv12_row(picture, 1, y), nv12_row(source, 1, from),
                       nv12_row(source, 2, from), picture->width / 2);
    }
}

/* YUV keeps its range and matrix. RGB gets the matrix that it is tagged with, at studio range. */
static void choose_colours(struct SwsContext *scaler, const AVFrame *source, AVFrame *picture)
{
    uint64_t flags = av_pix_fmt_desc_get(source->format)->flags;
    if (flags & (AV_PIX_FMT_FLAG_RGB | AV_PIX_FMT_FLAG_PAL)) {
        picture->color_range = AVCOL_RANGE_MPEG;
        if (picture->colorspace != AVCOL_SPC_BT709 && picture->colorspace != AVCOL_SPC_BT470BG)
            picture->colorspace = AVCOL_SPC_SMPTE170M;
    }
    const int *matrix =
        sws_getCoefficients(picture->colorspace == AVCOL_SPC_BT709 ? SWS_CS_ITU709 : SWS_CS_ITU601);
    const int unchanged = 1 << 16;
    sws_setColorspaceDetails(scaler, matrix, false, matrix, false, 0, unchanged, unchanged);
}

static int import_scaled(struct analyser *analyser, const AVFrame *source, AVFrame *picture,
                         struct error *err)
{
    analyser->scaler = sws_getCachedContext(analyser->scaler, source->width, source->height,
                                            source->format, source->width, source->height,
                                            AV_PIX_FMT_YUV422P, SWS_BILINEAR, NULL, NULL, NULL);
    if (!analyser->scaler)
        return error_set(err, -EINVAL, "cannot convert pictures in the format %s",
                         av_get_pix_fmt_name(source->format));
    choose_colours(analyser->scaler, source, picture);

    AVFrame *scaled =
        picture_pool_get(&analyser->scaled_pool, AV_PIX_FMT_YUV422P, source->width, source->height);
    nv12_copy_tags(scaled, source);
    int status = sws_scale(analyser->scaler, (const uint8_t *const *)source->data, source->linesize,
                           0, source->height, scaled->data, scaled->linesize);
    if (status >= 0)
        import_planar(scaled, picture);
    av_frame_free(&scaled);
    return status < 0 ? error_av(err, status, "cannot convert a picture") : 0;
}

static int import(struct analyser *analyser, const AVFrame *source, AVFrame *picture,
                  struct error *err)
{
    if (source->format == AV_PIX_FMT_YUVJ420P || source->format == AV_PIX_FMT_YUVJ422P)
        picture->color_range = AVCOL_RANGE_JPEG;
    if (is_packed(source->format))
        import_packed(analyser->kernels, source, picture);
    else if (is_planar(source->format))
        import_planar(source, picture);
    else
        return import_scaled(analyser, source, picture, err);
    return 0;
}

int analyser_prepare(struct analyser *analyser, const AVFrame *source, AVFrame **picture,
                     struct error *err)
{
    *picture = NULL;
    if (MIN(source->width, source->height) < SMALLEST_SIDE ||
        MAX(source->width, source->height) > PICTURE_MAX_SIDE)
        return error_set(err, -EINVAL, "a picture is %dx%d, but each side must be %d to %d pixels",
                         source->width, source->height, SMALLEST_SIDE, PICTURE_MAX_SIDE);
    if (!av_pix_fmt_desc_get(source->format))
        return error_set(err, -EINVAL, "a picture has no pixel format");

    *picture = nv12_new(&analyser->pool, source);
    int status = import(analyser, source, *picture, err);
    if (status < 0) {
        av_frame_free(picture);
        return status;
    }
    privacy_apply(&analyser->privacy, *picture);
    nv12_extend_edges(*picture);
    return 0;
}

struct detector_picture analyser_sum_cells(struct analyser *analyser, const AVFrame *picture)
{
    int width = nv12_blocks(picture->width) * BLOCK_SIDE, rows = picture->height / CELL_SIDE;
    ptrdiff_t stride = FFALIGN(width / CELL_SIDE, SUMS_ALIGN);
    size_t size = (size_t)stride * (rows + 1);
    if (size != analyser->sums_size) {
        free(analyser->sums);
        analyser->sums = xcalloc(size, sizeof(*analyser->sums));
        analyser->sums_size = size;
    }
    for (int row = 0; row < rows; row++)
        analyser->kernels->sum_cells(analyser->sums + row * stride,
                                     nv12_row(picture, 0, row * CELL_SIDE), picture->linesize[0],
                                     width);
    return (struct detector_picture){
        .pts = picture->pts,
        .sums = analyser->sums,
        .columns = picture->width / CELL_SIDE,
        .rows = rows,
        .stride = stride,
    };
}
