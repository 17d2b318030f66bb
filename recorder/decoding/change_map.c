#include "recorder/decoding/change_map.h"

#include "common/util.h"
#include "media/filter/nv12.h"
#include "media/quantile.h"

#include <math.h>
#include <stdlib.h>

#define CELLS_ACROSS    (BLOCK_SIDE / CELL_SIDE)
#define TYPICAL_SAMPLES 256
#define TYPICAL_SHARE   0.8F
/* More than this all over the picture is no noise, but a change of light or of view. */
#define LOUDEST_MEAN_NOISE 3.0F
#define LOUDEST_PEAK_NOISE 6.0F
#define NOISE_SPREAD       10.0F /* times the typical change, at the sharpest edges */
#define MOST_RISE          3.0F  /* of what is usual, at once */

/* A place is excused for changes this many times its last, unless it is too large a part. */
#define EXCUSE_FACTOR  2.0F
#define MOST_EXCUSED   0.01
#define ALWAYS_EXCUSED 4 /* blocks */

void change_map_close(struct change_map *map)
{
    free(map->reference);
    free(map->sums);
    free(map->change);
    free(map->usual);
    *map = (struct change_map){0};
}

static void sum_cells(const struct change_map *map, const AVFrame *picture, uint16_t *sums)
{
    const struct kernels *kernels = kernels_fastest();
    for (int y = 0; y < map->rows * BLOCK_SIDE; y += CELL_SIDE) {
        kernels->sum_cells(sums, nv12_row(picture, 0, MIN(y, picture->height - CELL_SIDE)),
                           picture->linesize[0], map->columns * BLOCK_SIDE);
        sums += map->columns * CELLS_ACROSS;
    }
}

void change_map_fit(struct change_map *map, const AVFrame *picture, int level)
{
    int columns = picture->width / BLOCK_SIDE, rows = nv12_blocks(picture->height);
    if (columns == map->columns && rows == map->rows)
        return;
    size_t blocks = (size_t)columns * rows, cells = blocks * CELLS_ACROSS * CELLS_ACROSS;
    change_map_close(map);
    map->columns = columns;
    map->rows = rows;
    map->reference = xcalloc(cells, sizeof(*map->reference));
    map->sums = xcalloc(cells, sizeof(*map->sums));
    map->change = xcalloc(blocks, sizeof(*map->change));
    map->usual = xcalloc(blocks, sizeof(*map->usual));
    for (size_t i = 0; i < cells; i++)
        map->reference[i] = level * CELL_SIDE * CELL_SIDE;
}

void change_map_set_reference(struct change_map *map, const AVFrame *picture)
{
    sum_cells(map, picture, map->reference);
}

static int quarter_difference(const struct change_map *map, int column, int row, int quarter)
{
    ptrdiff_t stride = map->columns * CELLS_ACROSS;
    ptrdiff_t cell =
        (row * stride + column) * CELLS_ACROSS + (quarter & 2) * stride + quarter % 2 * 2;
    const uint16_t *now = map->sums + cell, *then = map->reference + cell;
    return now[0] + now[1] + now[stride] + now[stride + 1] -
           (then[0] + then[1] + then[stride] + then[stride + 1]);
}

static float measure_block(const struct change_map *map, enum change_measure measure, int column,
                           int row)
{
    int sum = 0, peak = 0;
    for (int quarter = 0; quarter < 4; quarter++) {
        int difference = quarter_difference(map, column, row, quarter);
        sum += difference;
        peak = MAX(peak, abs(difference));
    }
    return (float)(measure == CHANGE_PEAK ? 4 * peak : abs(sum)) / (BLOCK_SIDE * BLOCK_SIDE);
}

void change_map_compare(struct change_map *map, const AVFrame *picture, enum change_measure measure,
                        float weight)
{
    sum_cells(map, picture, map->sums);
    for (int row = 0; row < map->rows; row++)
        for (int column = 0; column < map->columns; column++)
            map->change[row * map->columns + column] =
                weight * measure_block(map, measure, column, row);

    float samples[TYPICAL_SAMPLES];
    for (int i = 0; i < TYPICAL_SAMPLES; i++)
        samples[i] = map->change[i * (map->columns * map->rows) / TYPICAL_SAMPLES];
    map->typical = fminf(quantile(samples, TYPICAL_SAMPLES, TYPICAL_SHARE),
                         measure == CHANGE_PEAK ? LOUDEST_PEAK_NOISE : LOUDEST_MEAN_NOISE);
}

/* The neighbours count too: noise is alike there, and a clock's next digit is beside the last. */
static float usual_near(const struct change_map *map, int column, int row)
{
    float usual = 0;
    for (int y = MAX(row - 1, 0); y < MIN(row + 2, map->rows); y++)
        for (int x = MAX(column - 1, 0); x < MIN(column + 2, map->columns); x++)
            usual = MAX(usual, map->usual[y * map->columns + x]);
    return usual;
}

static bool block_exceeds(const struct change_map *map, int block, struct change_limit limit)
{
    float excess = (map->change[block] - limit.margin) / limit.factor;
    return excess > map->typical &&
           excess > usual_near(map, block % map->columns, block / map->columns);
}

int change_map_find(const struct change_map *map, struct change_limit limit, bool *marks)
{
    int count = 0;
    for (int block = 0; block < map->columns * map->rows; block++) {
        bool exceeds = block_exceeds(map, block, limit);
        count += exceeds;
        if (marks)
            marks[block] = exceeds;
    }
    return count;
}

void change_map_excuse(struct change_map *map, struct change_limit limit, float least)
{
    int blocks = map->columns * map->rows;
    if (change_map_find(map, limit, NULL) > MAX(MOST_EXCUSED * blocks, ALWAYS_EXCUSED))
        return;
    for (int block = 0; block < blocks; block++)
        if (block_exceeds(map, block, limit))
            map->usual[block] = MAX(EXCUSE_FACTOR * map->change[block], least);
}

void change_map_learn_noise(struct change_map *map)
{
    float most = NOISE_SPREAD * map->typical;
    for (int block = 0; block < map->columns * map->rows; block++)
        map->usual[block] = MAX(map->usual[block], MIN(map->change[block], most));
}

void change_map_learn(struct change_map *map, float kept)
{
    const float negligible = 0.1F; /* cut off long before denormals would slow it */
    for (int block = 0; block < map->columns * map->rows; block++) {
        /* One walker who was missed must not hide the next. */
        float most = map->usual[block] + MOST_RISE;
        float usual = MAX(map->usual[block] * kept, MIN(map->change[block], most));
        map->usual[block] = usual > negligible ? usual : 0;
    }
}
