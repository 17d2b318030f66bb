#include "media/filter/smooth.h"

#include <string.h>

#define LIKENESS    7.0F /* neighbours further off than this many deviations are detail, not noise */
#define LEAST_REACH 5    /* levels; below this there is nothing to gain */

/* Copies a block with its surroundings. At the picture's edges, the block surrounds itself. */
static void fill_patch(struct patch *patch, const AVFrame *picture, int plane, int block)
{
    int columns = nv12_blocks(picture->width), column = block % columns, row = block / columns;
    int rows = BLOCK_SIDE >> plane, last_row = nv12_blocks(picture->height) * rows - 1;
    int left = column > 0 ? -PATCH_MARGIN : 0;
    int right = BLOCK_SIDE - (column < columns - 1 ? 0 : PATCH_MARGIN);
    for (int y = 0; y < rows + 2; y++) {
        const uint8_t *from =
            nv12_row(picture, plane, CLAMP(row * rows + y - 1, 0, last_row)) + column * BLOCK_SIDE;
        memcpy(patch->rows[y], from + left, PATCH_MARGIN);
        memcpy(patch->rows[y] + PATCH_MARGIN, from, BLOCK_SIDE);
        memcpy(patch->rows[y] + PATCH_MARGIN + BLOCK_SIDE, from + right, PATCH_MARGIN);
    }
}

void smooth_block(const struct kernels *kernels, AVFrame *picture, int block, const float noise[2])
{
    struct block_pixels pixels = nv12_block(picture, block);
    for (int plane = 0; plane < 2; plane++) {
        int reach = MIN((int)(LIKENESS * noise[plane]), INT8_MAX);
        if (reach < LEAST_REACH)
            continue;
        struct patch patch;
        fill_patch(&patch, picture, plane, block);
        kernels->smooth(plane ? pixels.chroma : pixels.luma, pixels.stride, &patch, plane, reach);
    }
}
