#include "media/filter/deinterlace.h"

#include <math.h>

#define NOISE_TOLERANCE 4.0 /* standard deviations */
#define DETAIL          2

/* Beyond the top and bottom, the nearest row of the same field. */
static int row_inside(int y, int height)
{
    return y < 0 ? y & 1 : y >= height ? height - 2 + (y & 1) : y;
}

void deinterlace_blocks(const struct deinterlacer *deinterlacer, AVFrame *out, int first, int count)
{
    const AVFrame *picture = deinterlacer->picture, *previous = deinterlacer->previous;
    nv12_copy_blocks(out, picture, first, count);
    if (!picture_is_interlaced(picture))
        return;

    /* After a dropped frame, the two second fields are no longer centred on the first. */
    bool consecutive = previous && picture->pts - previous->pts < frame_duration(picture) * 3 / 2;
    struct field_rows rows = {
        .tolerance = previous ? lround(NOISE_TOLERANCE * deinterlacer->noise) : -UINT8_MAX,
        .detail = consecutive ? DETAIL : 0,
    };
    int columns = nv12_blocks(picture->width);
    int x = first % columns * BLOCK_SIDE, top = first / columns * BLOCK_SIDE;
    for (int y = top + picture_is_top_first(picture); y < top + BLOCK_SIDE; y += 2) {
        for (int i = 0; i < FIELD_ROWS; i++) {
            int from = row_inside(y + i - FIELD_REACH, picture->height);
            rows.now[i] = nv12_row(picture, 0, from) + x;
            rows.before[i] = nv12_row(previous ? previous : picture, 0, from) + x;
        }
        deinterlacer->kernels->deinterlace(nv12_row(out, 0, y) + x, &rows, count * BLOCK_SIDE);
    }
}
