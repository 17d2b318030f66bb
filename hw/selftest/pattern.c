/* The datasheets give the patterns' shapes and not their levels, so only shapes are checked. */
#include "hw/selftest/selftest.h"

#include <stdlib.h>
#include <string.h>

#define BARS 7
/* Levels this close are the same. */
#define TOLERANCE 8
/* A filter may blur this many pixels at an edge. */
#define MARGIN 8

struct color {
    int y, u, v;
};

static struct color color_at(const AVFrame *picture, int x, int row)
{
    const uint8_t *line = picture->data[0] + row * picture->linesize[0];
    return (struct color){line[2 * x], line[x / 2 * 4 + 1], line[x / 2 * 4 + 3]};
}

static bool is_same(struct color a, struct color b)
{
    return abs(a.y - b.y) <= TOLERANCE && abs(a.u - b.u) <= TOLERANCE &&
           abs(a.v - b.v) <= TOLERANCE;
}

static bool is_filled(const AVFrame *picture, int row, int left, int right, struct color color)
{
    for (int x = left + MARGIN; x < right - MARGIN; x++)
        if (!is_same(color_at(picture, x, row), color))
            return false;
    return true;
}

static bool repeats_row_above(const AVFrame *picture, int row)
{
    const uint8_t *line = picture->data[0] + row * picture->linesize[0];
    return row > 0 && memcmp(line, line - picture->linesize[0], (size_t)2 * picture->width) == 0;
}

/* Bits 4, 2 and 1 are whether red, green and blue are more than half on. */
static unsigned primaries(struct color color)
{
    int u = color.u - 128, v = color.v - 128;
    return (color.y + v * 1.402 > 128) << 2 | (color.y - u * 0.344 - v * 0.714 > 128) << 1 |
           (color.y + u * 1.772 > 128);
}

static bool shows_color(const AVFrame *picture, const char *name, struct error *seen)
{
    static const char *const names[] = {"black", "blue",    "green",  "cyan",
                                        "red",   "magenta", "yellow", "white"};
    struct color color = color_at(picture, picture->width / 2, picture->height / 2);
    const char *found = names[primaries(color)];
    for (int row = 0; row < picture->height; row++)
        if (!repeats_row_above(picture, row) && !is_filled(picture, row, 0, picture->width, color))
            return error_set(seen, false, "row %d is not %s like the middle", row, found);
    error_format(seen, "%s, YUV %02x%02x%02x", found, color.y, color.u, color.v);
    return strcmp(found, name) == 0;
}

/* The one band that crosses the bars may be anywhere. */
static bool is_band(const AVFrame *picture, int row)
{
    struct color grey = {color_at(picture, picture->width / 2, row).y, 128, 128};
    return is_filled(picture, row, 0, picture->width, grey);
}

static bool shows_bars(const AVFrame *picture, struct error *seen)
{
    struct color bars[BARS];
    char levels[BARS * sizeof(" yyuuvv")] = "";
    int width = picture->width, sample = is_band(picture, 0) ? picture->height - 1 : 0;
    bool distinct = true;
    for (int i = 0; i < BARS; i++) {
        bars[i] = color_at(picture, width * (2 * i + 1) / (2 * BARS), sample);
        snprintf(strchr(levels, '\0'), sizeof(" yyuuvv"), " %02x%02x%02x", bars[i].y, bars[i].u,
                 bars[i].v);
        distinct &= i == 0 || !is_same(bars[i], bars[i - 1]);
    }
    if (!distinct)
        return error_set(seen, false, "there are not %d bars, but YUV%s", BARS, levels);

    int band_end = 0;
    for (int row = 0; row < picture->height; row++) {
        if (repeats_row_above(picture, row)) {
            band_end += band_end == row;
            continue;
        }
        if ((!band_end || band_end == row) && is_band(picture, row)) {
            band_end = row + 1;
            continue;
        }
        for (int i = 0; i < BARS; i++)
            if (!is_filled(picture, row, width * i / BARS, width * (i + 1) / BARS, bars[i]))
                return error_set(seen, false, "bar %d is broken at row %d; YUV%s", i + 1, row,
                                 levels);
    }
    return error_set(seen, true, "YUV%s", levels);
}

bool selftest_shows(const AVFrame *picture, const char *pattern, struct error *seen)
{
    return strcmp(pattern, "bars") == 0 ? shows_bars(picture, seen)
                                        : shows_color(picture, pattern, seen);
}
