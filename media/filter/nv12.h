/* The one layout that the filters work in: NV12, with room for whole blocks. */
#pragma once

#include "media/filter/kernels.h"
#include "media/frame.h"

#define LUMA_BLACK     16
#define LUMA_WHITE     235
#define CHROMA_NEUTRAL 128

#define SAMPLED_BLOCKS 256

/* The layouts that cameras send, which are read without libswscale. */
static inline bool is_packed(enum AVPixelFormat format)
{
    return format == AV_PIX_FMT_YUYV422 || format == AV_PIX_FMT_UYVY422;
}

static inline bool is_planar(enum AVPixelFormat format)
{
    return format == AV_PIX_FMT_YUV420P || format == AV_PIX_FMT_YUV422P ||
           format == AV_PIX_FMT_YUVJ420P || format == AV_PIX_FMT_YUVJ422P ||
           format == AV_PIX_FMT_NV12 || format == AV_PIX_FMT_NV16;
}

static inline int nv12_blocks(int pixels)
{
    return (pixels + BLOCK_SIDE - 1) / BLOCK_SIDE;
}

static inline uint8_t *nv12_row(const AVFrame *picture, int plane, int y)
{
    return picture->data[plane] + (ptrdiff_t)y * picture->linesize[plane];
}

static inline int nv12_block_count(const AVFrame *picture)
{
    return nv12_blocks(picture->width) * nv12_blocks(picture->height);
}

/* Blocks are numbered row by row. */
static inline struct block_pixels nv12_block(const AVFrame *picture, int block)
{
    int column = block % nv12_blocks(picture->width), row = block / nv12_blocks(picture->width);
    return (struct block_pixels){
        .luma = nv12_row(picture, 0, row * BLOCK_SIDE) + column * BLOCK_SIDE,
        .chroma = nv12_row(picture, 1, row * BLOCK_CHROMA_ROWS) + column * BLOCK_SIDE,
        .stride = picture->linesize[0],
    };
}

/* Steps of this many blocks visit at most SAMPLED_BLOCKS, in every column as well as every row. */
int nv12_sampling_step(const AVFrame *picture);

/* A new picture with undefined pixels, and the size (made even), time and tags of model. */
AVFrame *nv12_new(struct picture_pool *pool, const AVFrame *model);

/* A new picture with the same pixels and tags. */
AVFrame *nv12_copy(struct picture_pool *pool, const AVFrame *picture);

/* Copies the time, duration, field order, pixel aspect and colour tags. */
void nv12_copy_tags(AVFrame *to, const AVFrame *from);

/* Copies a run of count blocks in one row of blocks. */
void nv12_copy_blocks(AVFrame *to, const AVFrame *from, int first, int count);

/* Copies every block. */
void nv12_copy_pixels(AVFrame *to, const AVFrame *from);

/* Repeats the right and bottom edges out to whole blocks. */
void nv12_extend_edges(AVFrame *picture);
