#include "media/detect/grid.h"

#include <stdlib.h>

#define MOST_FINE_SIDE 320 /* sums; a larger picture is pooled first */

void grid_close(struct grid *grid)
{
    free(grid->level);
    free(grid->across);
    free(grid->down);
    free(grid->pooled);
    free(grid->scratch);
    *grid = (struct grid){0};
}

float *grid_new_plane(const struct grid *grid)
{
    return xcalloc(grid->count, sizeof(float));
}

static void resize(struct grid *grid, int columns, int rows)
{
    grid_close(grid);
    *grid = (struct grid){.columns = columns, .rows = rows, .count = columns * rows};
    if (grid->count == 0)
        return;
    grid->level = grid_new_plane(grid);
    grid->across = grid_new_plane(grid);
    grid->down = grid_new_plane(grid);
    grid->scratch = xcalloc(2 * (2 * (size_t)columns + 2), sizeof(float));
}

static void pool(struct grid *grid, const struct detector_picture *picture, int factor)
{
    int columns = 2 * grid->columns;
    if (!grid->pooled)
        grid->pooled = xcalloc(4 * (size_t)grid->count, sizeof(*grid->pooled));
    for (int y = 0; y < 2 * grid->rows; y++) {
        for (int x = 0; x < columns; x++) {
            const uint16_t *corner = picture->sums + (y * picture->stride + x) * factor;
            int sum = 0;
            for (int row = 0; row < factor; row++)
                for (int column = 0; column < factor; column++)
                    sum += corner[row * picture->stride + column];
            grid->pooled[y * columns + x] = sum / (factor * factor);
        }
    }
    grid->fine = grid->pooled;
    grid->fine_stride = columns;
}

/* The weights are 1 3 3 1 for a level, and -1 -1 1 1 for a slope: down first, then across. */
static void filter_row(struct grid *grid, int y)
{
    int width = 2 * grid->columns, columns = grid->columns;
    const uint16_t *b = grid->fine + 2 * y * grid->fine_stride, *c = b + grid->fine_stride;
    const uint16_t *a = y > 0 ? b - grid->fine_stride : b;
    const uint16_t *d = y < grid->rows - 1 ? c + grid->fine_stride : c;
    float *mean = grid->scratch, *slope = mean + width + 2;
#pragma omp simd
    for (int x = 0; x < width; x++) {
        mean[x + 1] = (uint16_t)(a[x] + 3 * (b[x] + c[x]) + d[x]);
        slope[x + 1] = (int16_t)(c[x] + d[x] - a[x] - b[x]);
    }
    mean[0] = mean[1], mean[width + 1] = mean[width];
    slope[0] = slope[1], slope[width + 1] = slope[width];

    float *level = grid->level + y * columns;
    float *across = grid->across + y * columns, *down = grid->down + y * columns;
#pragma omp simd
    for (ptrdiff_t x = 0; x < columns; x++) {
        const float *m = mean + 2 * x, *s = slope + 2 * x;
        level[x] = (m[0] + 3 * (m[1] + m[2]) + m[3]) / (16 * 8 * 8);
        across[x] = (m[2] + m[3] - m[0] - m[1]) / (16 * 8 * 16);
        down[x] = (s[0] + 3 * (s[1] + s[2]) + s[3]) / (16 * 8 * 16);
    }
}

bool grid_read(struct grid *grid, const struct detector_picture *picture)
{
    int factor = MAX(howmany(MAX(picture->columns, picture->rows), MOST_FINE_SIDE), 1);
    int columns = picture->columns / factor / 2, rows = picture->rows / factor / 2;
    if (MIN(columns, rows) < GRID_LEAST_SIDE)
        columns = rows = 0;
    bool resized = columns != grid->columns || rows != grid->rows;
    if (resized)
        resize(grid, columns, rows);

    grid->fine = picture->sums;
    grid->fine_stride = picture->stride;
    if (factor > 1 && grid->count > 0)
        pool(grid, picture, factor);
    for (int y = 0; y < rows; y++)
        filter_row(grid, y);
    return resized;
}

void plane_raise_borders(const struct grid *grid, float *plane)
{
    float *last = plane + grid->count - grid->columns;
    for (int x = 0; x < grid->columns; x++) {
        plane[x] = MAX(plane[x], plane[x + grid->columns]);
        last[x] = MAX(last[x], last[x - grid->columns]);
    }
}

struct tiling grid_tiling(const struct grid *grid, int side)
{
    int columns = MAX(grid->columns / side, 1), rows = MAX(grid->rows / side, 1);
    return (struct tiling){columns, rows, columns * rows};
}

struct area grid_tile(const struct grid *grid, struct tiling tiling, int tile)
{
    int x = tile % tiling.columns, y = tile / tiling.columns;
    return (struct area){x * grid->columns / tiling.columns, y * grid->rows / tiling.rows,
                         (x + 1) * grid->columns / tiling.columns,
                         (y + 1) * grid->rows / tiling.rows};
}
