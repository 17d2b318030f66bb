#include "media/filter/change_check.h"

#include "common/util.h"

#include <stdlib.h>

#define BLOCK_CELLS (BLOCK_SIDE / CELL_SIDE) /* along a side */

#define MEMORY        32    /* pictures */
#define USUAL_NOISE   1.25F /* times the noise's variance; a block's changes beyond it are jitter */
#define JITTER_MARGIN 8.0F  /* a whole picture can jitter as one, so its squares vary widely */
#define MOST_JITTER   30.0F /* times the noise's variance */
#define MOST_OFFSET   2.0F  /* deviations of the noise by which a row's black level may jump */

void change_check_close(struct change_check *check)
{
    free(check->sums);
    free(check->fresh);
    free(check->squares);
    free(check->usual);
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
    check->usual = xcalloc(nv12_block_count(source), sizeof(*check->usual));
    check->width = source->width;
    check->height = source->height;
    check->format = source->format;
}

/* Adds the squares of a row of cells' changes, less what they share, to their columns. */
static void compare_row(struct change_check *check, const AVFrame *source, int row, int width,
                        float most_offset)
{
    const struct kernels *kernels = kernels_fastest();
    const uint8_t *pixels = nv12_row(source, 0, row * CELL_SIDE);
    uint16_t *sums = check->sums + row * (width / CELL_SIDE), *fresh = check->fresh;
    if (is_packed(source->format))
        kernels->sum_packed_cells(fresh, pixels, source->linesize[0], width,
                                  source->format == AV_PIX_FMT_UYVY422);
    else
        kernels->sum_cells(fresh, pixels, source->linesize[0], width);
    int total = 0, cells = width / CELL_SIDE;
#pragma omp simd reduction(+ : total)
    for (int x = 0; x < cells; x++)
        total += (int16_t)(fresh[x] - sums[x]);
    float offset = CLAMP((float)total / cells, -most_offset, most_offset);
    float *squares = check->squares;
#pragma omp simd
    for (int x = 0; x < cells; x++) {
        float change = (int16_t)(fresh[x] - sums[x]) - offset;
        squares[x] += change * change;
        sums[x] = fresh[x];
    }
}

/* Judges a row of blocks, learns what is usual for them, and clears the columns. */
static bool any_block_exceeds(struct change_check *check, int row, const struct means *means)
{
    int columns = check->width / BLOCK_SIDE;
    float *usual = check->usual + row * columns, *squares = check->squares;
    float noise = 2 * means->noise.variance[ENERGY_LUMA_CELLS], limit = means_change_limit(means);
    float gain = check->primed ? 1.0F / (check->compared + 1) : 0;
    bool any = false;
    for (int x = 0; x < columns; x++, squares += BLOCK_CELLS) {
        float square = (squares[0] + squares[1] + squares[2] + squares[3]) *
                       (1.0F / (CELL_PIXELS * BLOCK_SIDE * BLOCK_SIDE));
        float jitter = MAX(usual[x] - USUAL_NOISE * noise, 0);
        float most = limit + JITTER_MARGIN * MIN(jitter, MOST_JITTER * noise);
        any |= square > most;
        usual[x] += gain * (MIN(square, most) - usual[x]);
        squares[0] = squares[1] = squares[2] = squares[3] = 0;
    }
    return any;
}

bool change_check_sees_change(struct change_check *check, const AVFrame *source,
                              const struct means *means)
{
    if ((!is_packed(source->format) && !is_planar(source->format)) ||
        MIN(source->width, source->height) < BLOCK_SIDE ||
        MAX(source->width, source->height) > PICTURE_MAX_SIDE)
        return true;
    fit(check, source);
    int width = source->width / BLOCK_SIDE * BLOCK_SIDE, rows = source->height / CELL_SIDE;
    float most_offset = MOST_OFFSET * means->noise.deviation[0] * CELL_PIXELS;
    bool changed = !check->primed;
    for (int row = 0; row < rows; row++) {
        compare_row(check, source, row, width, most_offset);
        if (row % BLOCK_CELLS == BLOCK_CELLS - 1 || row == rows - 1)
            changed |= any_block_exceeds(check, row / BLOCK_CELLS, means);
    }
    check->compared = MIN(check->compared + check->primed, MEMORY);
    check->primed = true;
    return changed;
}
