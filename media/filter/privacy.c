#include "media/filter/privacy.h"

#include "common/array.h"
#include "media/filter/nv12.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Masks are drawn on the grid of chroma samples, each of which is 2x2 pixels. */
struct masked_span {
    uint16_t row, first, count;
};

/* So that a side which lies on the grid does not claim the samples beyond it. */
#define ON_THE_GRID 1e-6

static void cover(bool *covered, int columns, double from, double to)
{
    double first = floor(fmin(from, to) * columns + ON_THE_GRID);
    double end = ceil(fmax(from, to) * columns - ON_THE_GRID);
    for (int x = CLAMP(first, 0, columns); x < CLAMP(end, 0, columns); x++)
        covered[x] = true;
}

static double side_x(struct point a, struct point b, double y)
{
    return a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y);
}

static int compare_doubles(const void *a, const void *b)
{
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

/* Between top and bottom a polygon touches what its sides cross, and what its middle line holds. */
static void cover_polygon(bool *covered, int columns, const struct polygon *polygon, double top,
                          double bottom)
{
    double middle = (top + bottom) / 2, crossings[POLYGON_MAX_POINTS];
    int count = 0;
    for (int i = 0; i < polygon->count; i++) {
        struct point a = polygon->points[i], b = polygon->points[(i + 1) % polygon->count];
        if (fmax(a.y, b.y) <= top || fmin(a.y, b.y) >= bottom)
            continue;
        if (a.y == b.y)
            cover(covered, columns, a.x, b.x);
        else
            cover(covered, columns, side_x(a, b, CLAMP(a.y, top, bottom)),
                  side_x(a, b, CLAMP(b.y, top, bottom)));
        if ((a.y > middle) != (b.y > middle))
            crossings[count++] = side_x(a, b, middle);
    }
    qsort(crossings, count, sizeof(*crossings), compare_doubles);
    for (int i = 0; i + 1 < count; i += 2)
        cover(covered, columns, crossings[i], crossings[i + 1]);
}

static void add_spans(struct privacy *privacy, int row, const bool *covered, int columns)
{
    for (int x = 0; x < columns; x++) {
        int first = x;
        while (x < columns && covered[x])
            x++;
        if (x == first)
            continue;
        ARRAY_APPEND(privacy->spans, privacy->span_count,
                     (struct masked_span){row, first, x - first});
    }
}

static void find_spans(struct privacy *privacy, int width, int height)
{
    privacy->width = width;
    privacy->height = height;
    privacy->span_count = 0;
    int columns = width / 2, rows = height / 2;
    for (int row = 0; row < rows && privacy->masks.count > 0; row++) {
        bool covered[PICTURE_MAX_SIDE / 2] = {0};
        for (int i = 0; i < privacy->masks.count; i++)
            cover_polygon(covered, columns, &privacy->masks.items[i], (row + ON_THE_GRID) / rows,
                          (row + 1 - ON_THE_GRID) / rows);
        add_spans(privacy, row, covered, columns);
    }
}

void privacy_set_masks(struct privacy *privacy, const struct polygons *masks)
{
    privacy->masks = *masks;
    privacy->width = 0;
}

void privacy_apply(struct privacy *privacy, AVFrame *picture)
{
    if (picture->width != privacy->width || picture->height != privacy->height)
        find_spans(privacy, picture->width, picture->height);
    int black = picture->color_range == AVCOL_RANGE_JPEG ? 0 : LUMA_BLACK;
    for (size_t i = 0; i < privacy->span_count; i++) {
        struct masked_span span = privacy->spans[i];
        size_t x = 2 * (size_t)span.first, width = 2 * (size_t)span.count;
        memset(nv12_row(picture, 0, 2 * span.row) + x, black, width);
        memset(nv12_row(picture, 0, 2 * span.row + 1) + x, black, width);
        memset(nv12_row(picture, 1, span.row) + x, CHROMA_NEUTRAL, width);
    }
}

void privacy_close(struct privacy *privacy)
{
    free(privacy->spans);
    *privacy = (struct privacy){0};
}
