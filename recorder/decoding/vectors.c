#include "recorder/decoding/vectors.h"

#include "common/util.h"
#include "media/filter/kernels.h"

#include <libavutil/motion_vector.h>
#include <math.h>
#include <stdlib.h>

/* A movement of one pixel counts as much as a change of this many levels. */
#define LEVELS_PER_PIXEL 8.0F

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

/* Noise gives vectors too, but they agree neither with the next picture's nor with a neighbour. */
static void mark_agreement(struct change_map *map, const float *first, const float *second)
{
    int blocks = map->columns * map->rows;
    for (int block = 0; block < blocks; block++) {
        float steady = shared(first[block], second[block]);
        int right = (block + 1) % map->columns ? block + 1 : blocks, below = block + map->columns;
        for (int i = 0; i < 2 && steady != 0; i++) {
            int other = i ? right : below;
            float pixels = other < blocks ? shared(steady, shared(first[other], second[other])) : 0;
            map->change[block] = MAX(map->change[block], LEVELS_PER_PIXEL * fabsf(pixels));
        }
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
    mark_agreement(map, first, second);
    mark_agreement(map, first + blocks, second + blocks);
    free(first);
}
