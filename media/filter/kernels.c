#include "media/filter/kernels.h"

#include "common/util.h"

#include <stdlib.h>

static void unpack(uint8_t *luma, uint8_t *chroma, const uint8_t *packed, int width,
                   bool chroma_first)
{
    for (int x = 0; x < width; x++)
        luma[x] = packed[2 * x + chroma_first];
    for (int x = 0; chroma && x < width; x++)
        chroma[x] = packed[2 * x + !chroma_first];
}

static void sum_cells(uint16_t *sums, const uint8_t *luma, ptrdiff_t stride, int width)
{
    for (int cell = 0; cell < width / CELL_SIDE; cell++) {
        int sum = 0;
        for (int y = 0; y < CELL_SIDE; y++)
            for (int x = 0; x < CELL_SIDE; x++)
                sum += luma[y * stride + cell * CELL_SIDE + x];
        sums[cell] = sum;
    }
}

static void sum_packed_cells(uint16_t *sums, const uint8_t *packed, ptrdiff_t stride, int width,
                             bool chroma_first)
{
    for (int cell = 0; cell < width / CELL_SIDE; cell++) {
        int sum = 0;
        for (int y = 0; y < CELL_SIDE; y++)
            for (int x = 0; x < CELL_SIDE; x++)
                sum += packed[y * stride + 2 * (cell * CELL_SIDE + x) + chroma_first];
        sums[cell] = sum;
    }
}

/* Tracks one row of cells, adding to the energies of its pixels and of its cells. */
static void track_cells(int16_t (*mean)[BLOCK_SIDE], const uint8_t *pixels, ptrdiff_t stride,
                        int gain, bool interleaved, uint32_t energies[2])
{
    int sums[BLOCK_SIDE / CELL_SIDE] = {0};
    for (int y = 0; y < CELL_SIDE; y++) {
        for (int x = 0; x < BLOCK_SIDE; x++) {
            int difference = (pixels[y * stride + x] << MEAN_SHIFT) - mean[y][x];
            mean[y][x] += (difference * gain + (1 << 14)) >> 15;
            energies[0] += difference * difference;
            sums[interleaved ? x / (2 * CELL_SIDE) * 2 + x % 2 : x / CELL_SIDE] += difference;
        }
    }
    for (size_t cell = 0; cell < ARRAY_LEN(sums); cell++)
        energies[1] += (sums[cell] >> CELL_SHIFT) * (sums[cell] >> CELL_SHIFT);
}

static void track(struct block_mean *mean, const struct block_pixels *pixels, int gain,
                  struct block_energy *energy)
{
    ptrdiff_t stride = pixels->stride;
    *energy = (struct block_energy){0};
    for (int y = 0; y < BLOCK_SIDE; y += CELL_SIDE)
        track_cells(mean->luma + y, pixels->luma + y * stride, stride, gain, false,
                    &energy->of[ENERGY_LUMA_PIXELS]);
    for (int y = 0; y < BLOCK_CHROMA_ROWS; y += CELL_SIDE)
        track_cells(mean->chroma + y, pixels->chroma + y * stride, stride, gain, true,
                    &energy->of[ENERGY_CHROMA_PIXELS]);
}

static void render_row(uint8_t *pixels, const int16_t *mean)
{
    for (int x = 0; x < BLOCK_SIDE; x++)
        pixels[x] = (mean[x] + (1 << (MEAN_SHIFT - 1))) >> MEAN_SHIFT;
}

static void render(const struct block_mean *mean, const struct block_pixels *pixels)
{
    for (int y = 0; y < BLOCK_SIDE; y++)
        render_row(pixels->luma + y * pixels->stride, mean->luma[y]);
    for (int y = 0; y < BLOCK_CHROMA_ROWS; y++)
        render_row(pixels->chroma + y * pixels->stride, mean->chroma[y]);
}

/*
 * The second fields of this picture and the previous one lie either side of the wanted instant, so
 * their mean is right where nothing moves. Elsewhere the first field's rows are interpolated. The
 * result is that interpolation, kept as near to the mean as the movement is small.
 */
static void deinterlace(uint8_t *out, const struct field_rows *rows, int width)
{
    const uint8_t *const *now = rows->now + FIELD_REACH, *const *before =
                                                             rows->before + FIELD_REACH;
    for (int x = 0; x < width; x++) {
        int both = now[0][x] + before[0][x];
        int curvature = 2 * both - (now[-2][x] + before[-2][x] + now[2][x] + before[2][x]);
        int cubic = 9 * (now[-1][x] + now[1][x]) - (now[-3][x] + now[3][x]);
        int interpolated = (2 * cubic + rows->detail * curvature + 16) >> 5;

        int first_moved = abs(now[-1][x] - before[-1][x]) + abs(now[1][x] - before[1][x]);
        int movement = MAX(first_moved, abs(now[0][x] - before[0][x]));
        int slack = MAX(movement - rows->tolerance, 0);
        int still = (both + 1) >> 1;
        int estimate = CLAMP(interpolated, still - slack, still + slack);
        out[x] = CLAMP(estimate, 0, UINT8_MAX);
    }
}

/* A neighbour pulls fully up to half the reach, and then less, so that edges are not blurred. */
static int pull(int centre, int neighbour, int reach)
{
    int distance = abs(neighbour - centre);
    int amount = MIN(distance, MAX(reach - distance, 0));
    return neighbour < centre ? -amount : amount;
}

static void smooth(uint8_t *out, ptrdiff_t stride, const struct patch *patch, bool chroma,
                   int reach)
{
    int step = 1 + chroma;
    for (int y = 0; y < BLOCK_SIDE / step; y++) {
        for (int x = 0; x < BLOCK_SIDE; x++) {
            int centre = patch->rows[y + 1][PATCH_MARGIN + x], sum = 0;
            for (int i = 0; i < 9; i++)
                sum += pull(centre, patch->rows[y + i / 3][PATCH_MARGIN + x + (i % 3 - 1) * step],
                            reach);
            out[y * stride + x] = centre + ((sum * SMOOTH_GAIN + (1 << 14)) >> 15);
        }
    }
}

static void measure_line(struct line_sums *sums, const struct line *line, const bool *skipped,
                         int reach)
{
    *sums = (struct line_sums){0};
    for (int x = 0; x < line->blocks * BLOCK_SIDE; x++) {
        int mean = line->means[x / BLOCK_SIDE].luma[line->row][x % BLOCK_SIDE];
        int difference = (line->pixels[x] << MEAN_SHIFT) - mean;
        if (skipped[x / BLOCK_SIDE] || difference == 0 || abs(difference) >= reach)
            continue;
        int level = (mean >> MEAN_SHIFT) - MIDDLE_LEVEL;
        int slope = line->pixels[x + 1] - line->pixels[x - 1];
        sums->count++;
        sums->differences += difference;
        sums->levels += level;
        sums->level_squares += level * level;
        sums->level_differences += level * difference;
        sums->slope_squares += slope * slope;
        sums->slope_differences += slope * difference;
    }
}

const int16_t line_dither[BLOCK_SIDE] = {2, 34, 18, 50, 10, 42, 26, 58,
                                         6, 38, 22, 54, 14, 46, 30, 62};

static int scale(int value, int gain)
{
    return (value * (1 << FLAW_SHIFT) * gain + (1 << 14)) >> 15;
}

static void correct_line(uint8_t *out, const struct line *line, struct line_flaws flaws)
{
    for (int x = 0; x < line->blocks * BLOCK_SIDE; x++) {
        int mean = line->means[x / BLOCK_SIDE].luma[line->row][x % BLOCK_SIDE];
        int pixel = line->pixels[x], slope = line->pixels[x + 1] - line->pixels[x - 1];
        int flaw = flaws.offset + scale(pixel, flaws.gain) + scale(slope, flaws.shift);
        int change = (line_dither[x % BLOCK_SIDE] - flaw) >> FLAW_SHIFT;
        out[x] = pixel << MEAN_SHIFT == mean ? pixel : CLAMP(pixel + change, 0, UINT8_MAX);
    }
}

const struct kernels kernels_plain = {"plain C",    unpack,      sum_cells,   sum_packed_cells,
                                      track,        render,      deinterlace, smooth,
                                      measure_line, correct_line};

const struct kernels *kernels_fastest(void)
{
    const struct kernels *vector = kernels_avx2() ? kernels_avx2() : kernels_neon();
    return vector ? vector : &kernels_plain;
}
