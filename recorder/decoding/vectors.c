#include "recorder/decoding/vectors.h"

#include "common/util.h"
#include "media/filter/kernels.h"

#include <libavutil/motion_vector.h>
#include <math.h>
#include <stdlib.h>

/* A movement of one pixel counts as much as a change of this many levels. */
#define LEVELS_PER_PIXEL 6.0F
#define LONE_SHARE       0.4F /* for movement that only one of the pictures has */

/* Adds each block's movement in pixels to two planes: across, then down. */
static void read_vectors(const struct change_map *map, const AVFrameSideData *data, float *planes)
{
    const AVMotionVector *vectors = (const AVMotionVector *)data->data;
    for (size_t i = 0; i < data->size / sizeof(*vectors); i++) {
        const AVMotionVector *vector = &vectors[i];
        int column = vector->dst_x / BLOCK_SIDE, row = vector->dst_y / BLOCK_SIDE;
        if ((!vector->motion_x && !vector->motion_y) || column < 0 || column >= map->columns ||
            row < 0 || row >= map->rows)
            continue;
        float share = (float)(vector->w * vector->h) / (BLOCK_SIDE * BLOCK_SIDE);
        float scale = (vector->source > 0 ? -share : share) / MAX(vector->motion_scale, 1);
        planes[row * map->columns + column] += scale * (float)vector->motion_x;
        planes[(map->rows + row) * map->columns + column] += scale * (float)vector->motion_y;
    }
}

/* As much movement as both have in the same direction. */
static float shared(float a, float b)
{
    return a * b <= 0 ? 0 : fabsf(a) < fabsf(b) ? a : b;
}

/* Noise gives vectors too, but a neighbour seldom has the same. Keeps what one has. */
static void keep_shared(const struct change_map *map, float *plane)
{
    int blocks = map->columns * map->rows;
    for (int block = 0; block < blocks; block++) {
        float right = (block + 1) % map->columns ? shared(plane[block], plane[block + 1]) : 0;
        float below =
            block + map->columns < blocks ? shared(plane[block], plane[block + map->columns]) : 0;
        plane[block] = fabsf(right) > fabsf(below) ? right : below;
    }
}

/* Movement counts in full if the other picture has it too, in that block or next to it. */
static void mark(struct change_map *map, const float *plane, const float *other)
{
    for (int block = 0; block < map->columns * map->rows; block++) {
        if (plane[block] == 0)
            continue;
        int column = block % map->columns, row = block / map->columns;
        float pixels = LONE_SHARE * fabsf(plane[block]);
        for (int y = MAX(row - 1, 0); y < MIN(row + 2, map->rows); y++)
            for (int x = MAX(column - 1, 0); x < MIN(column + 2, map->columns); x++)
                pixels = fmaxf(pixels, fabsf(shared(plane[block], other[y * map->columns + x])));
        map->change[block] = MAX(map->change[block], LEVELS_PER_PIXEL * pixels);
    }
}

void vectors_mark_movement(struct change_map *map, AVFrame *const pictures[2])
{
    const AVFrameSideData *data[2];
    for (int i = 0; i < 2; i++)
        if (!(data[i] = av_frame_get_side_data(pictures[i], AV_FRAME_DATA_MOTION_VECTORS)))
            return;
    size_t blocks = (size_t)map->columns * map->rows;
    float *first = xcalloc(4 * blocks, sizeof(*first)), *second = first + 2 * blocks;
    read_vectors(map, data[0], first);
    read_vectors(map, data[1], second);
    for (size_t plane = 0; plane < 4; plane++)
        keep_shared(map, first + plane * blocks);
    for (size_t plane = 0; plane < 4; plane++)
        mark(map, first + plane * blocks, first + (plane ^ 2) * blocks);
    free(first);
}
