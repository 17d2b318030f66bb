#include "media/filter/change_check.h"

#include "common/util.h"

#include <stdlib.h>

#define BLOCK_CELLS (BLOCK_SIDE / CELL_SIDE) /* along a side */

void change_check_close(struct change_check *check)
{
    free(check->sums);
    free(check->fresh);
    free(check->squares);
    *check = (struct change_check){0};
}

static void fit(struct change_check *check, const AVFrame *source)
{
    if (source->width == check->width && source->height == check->height &&
        source->format == check->format)
        return;
    change_check_close(check);
    size_t columns = source->width / CELL_SIDE;
    check->sums = xcalloc(columns * (source->height / CELL_SIDE), sizeof(*check->sums));
    check->fresh = xcalloc(columns, sizeof(*check->fresh));
    check->squares = xcalloc(columns, sizeof(*check->squares));
    check->width = source->width;
    check->height = source->height;
    check->format = source->format;
}

/* Adds the squares of a row of cells' changes to their columns. */
static void compare_row(struct change_check *check, const AVFrame *source, int row, int width)
{
    const struct kernels *kernels = kernels_fastest();
    const uint8_t *pixels = nv12_row(source, 0, row * CELL_SIDE);
    uint16_t *sums = check->sums + row * (width / CELL_SIDE), *fresh = check->fresh;
    if (is_packed(source->format))
        kernels->sum_packed_cells(fresh, pixels, source->linesize[0], width,
                                  source->format == AV_PIX_FMT_UYVY422);
    else
        kernels->sum_cells(fresh, pixels, source->linesize[0], width);
    float *squares = check->squares;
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

bool change_check_sees_change(struct change_check *check, const AVFrame *source, float limit)
{
    if ((!is_packed(source->format) && !is_planar(source->format)) ||
        MIN(source->width, source->height) < BLOCK_SIDE ||
        MAX(source->width, source->height) > PICTURE_MAX_SIDE)
        return true;
    fit(check, source);
    int width = source->width / BLOCK_SIDE * BLOCK_SIDE, rows = source->height / CELL_SIDE;
    float most = limit * CELL_PIXELS * BLOCK_SIDE * BLOCK_SIDE;
    bool changed = !check->primed;
    for (int row = 0; row < rows; row++) {
        compare_row(check, source, row, width);
        if (row % BLOCK_CELLS == BLOCK_CELLS - 1 || row == rows - 1)
            changed |= any_block_exceeds(check->squares, width, most);
    }
    check->primed = true;
    return changed;
}
