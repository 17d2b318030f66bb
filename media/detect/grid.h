/*
 * The small picture that the detectors work on. Its cells are 8 pixels apart, or a multiple of that
 * in high definition, and overlap: each is a weighted mean over twice its width. So noise is low,
 * and a shift of a pixel or two changes a cell in proportion to its slope.
 */
#pragma once

#include "common/util.h"
#include "media/detect/detector.h"

#include <math.h>

#define GRID_LEAST_SIDE 4 /* cells; nothing is detected in a smaller picture */

/* Zero it to start. A plane has a float for each cell, row by row. */
struct grid {
    int columns, rows, count;
    float *level;         /* luma */
    float *across, *down; /* its slopes, in levels for an eighth of a cell */

    /* At twice the resolution: sums of 16 pixels. Lent by the picture that was last read. */
    const uint16_t *fine;
    ptrdiff_t fine_stride;

    uint16_t *pooled;
    float *scratch;
};

/* Cells from left to right and from top to bottom, the ends excluded. */
struct area {
    int left, top, right, bottom;
};

#define AREA_EMPTY ((struct area){INT16_MAX, INT16_MAX, 0, 0})

static inline void area_join(struct area *area, struct area other)
{
    *area = (struct area){MIN(area->left, other.left), MIN(area->top, other.top),
                          MAX(area->right, other.right), MAX(area->bottom, other.bottom)};
}

static inline int area_cells(struct area area)
{
    return MAX(area.right - area.left, 0) * MAX(area.bottom - area.top, 0);
}

/* How many cells lie between two areas; less than 0 if they overlap. */
static inline int area_gap(struct area a, struct area b)
{
    return MAX(MAX(a.left - b.right, b.left - a.right), MAX(a.top - b.bottom, b.top - a.bottom));
}

static inline bool area_touches_edge(struct area area, const struct grid *grid)
{
    return area.left == 0 || area.top == 0 || area.right == grid->columns ||
           area.bottom == grid->rows;
}

/* Returns whether the size has changed. count is 0 if the picture is too small. */
bool grid_read(struct grid *grid, const struct detector_picture *picture);
void grid_close(struct grid *grid);

/* A new plane of zeros, which the caller frees. */
float *grid_new_plane(const struct grid *grid);

/* How much a cell differs from its four neighbours, in all. Not for the top or bottom row. */
static inline float plane_contrast(const float *plane, int cell, int columns)
{
    float level = plane[cell];
    return fabsf(plane[cell - 1] - level) + fabsf(plane[cell + 1] - level) +
           fabsf(plane[cell - columns] - level) + fabsf(plane[cell + columns] - level);
}

/* Raises the top and bottom rows to the rows next to them. */
void plane_raise_borders(const struct grid *grid, float *plane);

/* The cells that these give for 0, 1, 2... lie all over the picture, however few are taken. */
static inline int grid_scatter(const struct grid *grid, int number)
{
    return (int)((uint64_t)(number * UINT32_C(2654435769)) * grid->count >> 32);
}

/* Tiles cover the grid evenly, with sides of about side cells. */
struct tiling {
    int columns, rows, count;
};

struct tiling grid_tiling(const struct grid *grid, int side);
struct area grid_tile(const struct grid *grid, struct tiling tiling, int tile);
