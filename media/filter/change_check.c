#include "media/filter/change_check.h"

#include "common/util.h"

#include <stdlib.h>

#define BLOCK_CELLS (BLOCK_SIDE / CELL_SIDE) /* along a side */

void glance_close(struct glance *glance)
{
    free(glance->sums);
    free(glance->fresh);
    free(glance->squares);
    *glance = (struct glance){0};
}

static void fit(struct glance *glance, const AVFrame *source)
{
    if (source->width == glance->width && source->height == glance->height &&
        source->format == glance->format)
        return;
    glance_close(glance);
    size_t columns = source->width / CELL_SIDE;
    glance->sums = xcalloc(columns * (source->height / CELL_SIDE), sizeof(*glance->sums));
    glance->fresh = xcalloc(columns, sizeof(*glance->fresh));
    glance->squares = xcalloc(columns, sizeof(*glance->squares));
    glance->width = source->width;
    glance->height = source->height;
    glance->format = source->format;
}

/* Adds the squares of a row of cells' changes to their columns. */
static void compare_row(struct glance *glance, const AVFrame *source, int row, int width)
{
    const struct kernels *kernels = kernels_fastest();
    const uint8_t *pixels = nv12_row(source, 0, row * CELL_SIDE);
    uint16_t *sums = glance->sums + row * (width / CELL_SIDE), *fresh = glance->fresh;
    if (is_packed(source->format))
        kernels->sum_packed_cells(fresh, pixels, source->linesize[0], width,
                                  source->format == AV_PIX_FMT_UYVY422);
    else
        kernels->sum_cells(fresh, pixels, source->linesize[0], width);
    float *squares = glance->squares;
#pragma omp simd
    for (int x = 0; x < width / CELL_SIDE; x++) {
        float change = (int16_t)(fresh[x] - sums[x]);
        squares[x] += change * change;
        sums[x] = fresh[x];
    }
}

/* Clears the columns. */
static bool any_block_exceeds(float *squares, int width, float most)
{
    bool any = false;
    for (float *block = squares; block < squares + width / CELL_SIDE; block += BLOCK_CELLS) {
        any |= block[0] + block[1] + block[2] + block[3] > most;
        block[0] = block[1] = block[2] = block[3] = 0;
    }
    return any;
}

bool glance_sees_change(struct glance *glance, const AVFrame *source, float limit)
{
    if ((!is_packed(source->format) && !is_planar(source->format)) ||
        MIN(source->width, source->height) < BLOCK_SIDE ||
        MAX(source->width, source->height) > PICTURE_MAX_SIDE)
        return true;
    fit(glance, source);
    int width = source->width / BLOCK_SIDE * BLOCK_SIDE, rows = source->height / CELL_SIDE;
    float most = limit * CELL_PIXELS * BLOCK_SIDE * BLOCK_SIDE;
    bool changed = !glance->primed;
    for (int row = 0; row < rows; row++) {
        compare_row(glance, source, row, width);
        if (row % BLOCK_CELLS == BLOCK_CELLS - 1 || row == rows - 1)
            changed |= any_block_exceeds(glance->squares, width, most);
    }
    glance->primed = true;
    return changed;
}
