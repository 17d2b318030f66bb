#include "media/filter/nv12.h"

#include <libavutil/mathematics.h>
#include <string.h>

int nv12_sampling_step(const AVFrame *picture)
{
    int step = nv12_block_count(picture) / SAMPLED_BLOCKS + 1;
    while (av_gcd(step, nv12_blocks(picture->width)) > 1)
        step++;
    return step;
}

AVFrame *nv12_new(struct picture_pool *pool, const AVFrame *model)
{
    int width = model->width & ~1, height = model->height & ~1;
    AVFrame *picture = picture_pool_get(pool, AV_PIX_FMT_NV12, nv12_blocks(width) * BLOCK_SIDE,
                                        nv12_blocks(height) * BLOCK_SIDE);
    picture->width = width;
    picture->height = height;
    nv12_copy_tags(picture, model);
    return picture;
}

AVFrame *nv12_copy(struct picture_pool *pool, const AVFrame *picture)
{
    AVFrame *copy = nv12_new(pool, picture);
    nv12_copy_pixels(copy, picture);
    return copy;
}

void nv12_copy_tags(AVFrame *to, const AVFrame *from)
{
    to->pts = from->pts;
    frame_set_duration(to, frame_duration(from));
    picture_set_fields(to, picture_is_interlaced(from), picture_is_top_first(from));
    to->sample_aspect_ratio = from->sample_aspect_ratio;
    to->color_range = from->color_range;
    to->color_primaries = from->color_primaries;
    to->color_trc = from->color_trc;
    to->colorspace = from->colorspace;
}

void nv12_copy_blocks(AVFrame *to, const AVFrame *from, int first, int count)
{
    struct block_pixels out = nv12_block(to, first), in = nv12_block(from, first);
    size_t width = (size_t)count * BLOCK_SIDE;
    for (int y = 0; y < BLOCK_SIDE; y++)
        memcpy(out.luma + y * out.stride, in.luma + y * in.stride, width);
    for (int y = 0; y < BLOCK_CHROMA_ROWS; y++)
        memcpy(out.chroma + y * out.stride, in.chroma + y * in.stride, width);
}

void nv12_copy_pixels(AVFrame *to, const AVFrame *from)
{
    int columns = nv12_blocks(from->width);
    for (int first = 0; first < nv12_block_count(from); first += columns)
        nv12_copy_blocks(to, from, first, columns);
}

/* Pairs are repeated, so that U stays U and each field keeps to its own rows. */
void nv12_extend_edges(AVFrame *picture)
{
    int width = nv12_blocks(picture->width) * BLOCK_SIDE;
    for (int plane = 0; plane < 2; plane++) {
        int rows = picture->height >> plane;
        for (int y = 0; y < rows && width > picture->width; y++) {
            uint8_t *row = nv12_row(picture, plane, y);
            for (int x = picture->width; x < width; x++)
                row[x] = row[x - 2];
        }
        for (int y = rows; y < (nv12_blocks(picture->height) * BLOCK_SIDE) >> plane; y++)
            memcpy(nv12_row(picture, plane, y), nv12_row(picture, plane, MAX(y - 2, 0)), width);
    }
}
