#include "media/filter/kernels.h"

#ifdef __aarch64__

#include <arm_neon.h>

#define LANES 8 /* words in a vector */

static void unpack(uint8_t *luma, uint8_t *chroma, const uint8_t *packed, int width,
                   bool chroma_first)
{
    for (int x = 0; x < width; x += BLOCK_SIDE) {
        uint8x16x2_t planes = vld2q_u8(packed + 2 * x);
        vst1q_u8(luma + x, chroma_first ? planes.val[1] : planes.val[0]);
        if (chroma)
            vst1q_u8(chroma + x, chroma_first ? planes.val[0] : planes.val[1]);
    }
}

static void sum_cells(uint16_t *sums, const uint8_t *luma, ptrdiff_t stride, int width)
{
    for (int x = 0; x < width; x += BLOCK_SIDE) {
        uint16x8_t pairs = vdupq_n_u16(0);
#pragma GCC unroll 4
        for (int y = 0; y < CELL_SIDE; y++)
            pairs = vpadalq_u8(pairs, vld1q_u8(luma + y * stride + x));
        vst1_u16(sums + x / CELL_SIDE, vget_low_u16(vpaddq_u16(pairs, pairs)));
    }
}

static void sum_packed_cells(uint16_t *sums, const uint8_t *packed, ptrdiff_t stride, int width,
                             bool chroma_first)
{
    for (int x = 0; x < width; x += BLOCK_SIDE) {
        uint16x8_t pairs = vdupq_n_u16(0);
#pragma GCC unroll 4
        for (int y = 0; y < CELL_SIDE; y++) {
            uint8x16x2_t planes = vld2q_u8(packed + y * stride + 2 * x);
            pairs = vpadalq_u8(pairs, chroma_first ? planes.val[1] : planes.val[0]);
        }
        vst1_u16(sums + x / CELL_SIDE, vget_low_u16(vpaddq_u16(pairs, pairs)));
    }
}

/* Tracks half a row of cells. Adds to squares, and returns the sum of each column's differences. */
static inline int16x8_t track_half(int16_t *mean, const uint8_t *pixels, ptrdiff_t stride,
                                   int16_t gain, int32x4_t *squares)
{
    int16x8_t columns = vdupq_n_s16(0);
#pragma GCC unroll 4
    for (int y = 0; y < CELL_SIDE; y++) {
        int16x8_t old = vld1q_s16(mean + y * BLOCK_SIDE);
        int16x8_t row = vreinterpretq_s16_u16(vshll_n_u8(vld1_u8(pixels + y * stride), MEAN_SHIFT));
        int16x8_t difference = vsubq_s16(row, old);
        vst1q_s16(mean + y * BLOCK_SIDE, vaddq_s16(old, vqrdmulhq_n_s16(difference, gain)));
        *squares = vmlal_s16(*squares, vget_low_s16(difference), vget_low_s16(difference));
        *squares = vmlal_high_s16(*squares, difference, difference);
        columns = vaddq_s16(columns, difference);
    }
    return columns;
}

static inline void track_plane(int16_t *mean, const uint8_t *pixels, ptrdiff_t stride, int16_t gain,
                               bool interleaved, uint32_t energies[2])
{
    int32x4_t pixel_squares = vdupq_n_s32(0), cell_squares = pixel_squares;
    for (int y = 0; y < (interleaved ? BLOCK_CHROMA_ROWS : BLOCK_SIDE); y += CELL_SIDE) {
        int16_t *means = mean + y * BLOCK_SIDE;
        const uint8_t *row = pixels + y * stride;
        int16x8_t left = track_half(means, row, stride, gain, &pixel_squares);
        int16x8_t right = track_half(means + LANES, row + LANES, stride, gain, &pixel_squares);
        int16x8_t pairs = interleaved ? vpaddq_s16(vuzp1q_s16(left, right), vuzp2q_s16(left, right))
                                      : vpaddq_s16(left, right);
        int32x4_t cells = vshrq_n_s32(vpaddlq_s16(pairs), CELL_SHIFT);
        cell_squares = vmlaq_s32(cell_squares, cells, cells);
    }
    energies[0] = vaddvq_u32(vreinterpretq_u32_s32(pixel_squares));
    energies[1] = vaddvq_u32(vreinterpretq_u32_s32(cell_squares));
}

static void track(struct block_mean *mean, const struct block_pixels *pixels, int gain,
                  struct block_energy *energy)
{
    track_plane((int16_t *)mean->luma, pixels->luma, pixels->stride, gain, false,
                &energy->of[ENERGY_LUMA_PIXELS]);
    track_plane((int16_t *)mean->chroma, pixels->chroma, pixels->stride, gain, true,
                &energy->of[ENERGY_CHROMA_PIXELS]);
}

static inline void render_row(uint8_t *pixels, const int16_t *mean)
{
    uint8x8_t left = vqrshrun_n_s16(vld1q_s16(mean), MEAN_SHIFT);
    vst1q_u8(pixels, vqrshrun_high_n_s16(left, vld1q_s16(mean + LANES), MEAN_SHIFT));
}

static void render(const struct block_mean *mean, const struct block_pixels *pixels)
{
    struct block_pixels to = *pixels;
    for (int y = 0; y < BLOCK_SIDE; y++)
        render_row(to.luma + y * to.stride, mean->luma[y]);
    for (int y = 0; y < BLOCK_CHROMA_ROWS; y++)
        render_row(to.chroma + y * to.stride, mean->chroma[y]);
}

static inline int16x8_t add_rows(const uint8_t *a, const uint8_t *b, int x)
{
    return vreinterpretq_s16_u16(vaddl_u8(vld1_u8(a + x), vld1_u8(b + x)));
}

static inline int16x8_t distance(const uint8_t *a, const uint8_t *b, int x)
{
    return vreinterpretq_s16_u16(vabdl_u8(vld1_u8(a + x), vld1_u8(b + x)));
}

static void deinterlace(uint8_t *out, const struct field_rows *rows, int width)
{
    const uint8_t *const *now = rows->now + FIELD_REACH, *const *before =
                                                             rows->before + FIELD_REACH;
    int16x8_t tolerance = vdupq_n_s16(rows->tolerance);
    int16_t detail = rows->detail;
    for (int x = 0; x < width; x += LANES) {
        int16x8_t both = add_rows(now[0], before[0], x);
        int16x8_t around =
            vaddq_s16(add_rows(now[-2], before[-2], x), add_rows(now[2], before[2], x));
        int16x8_t curvature = vsubq_s16(vaddq_s16(both, both), around);
        int16x8_t cubic =
            vsubq_s16(vmulq_n_s16(add_rows(now[-1], now[1], x), 9), add_rows(now[-3], now[3], x));
        int16x8_t weighted = vmlaq_n_s16(vaddq_s16(cubic, cubic), curvature, detail);
        int16x8_t interpolated = vrshrq_n_s16(weighted, 5);

        int16x8_t first_moved =
            vaddq_s16(distance(now[-1], before[-1], x), distance(now[1], before[1], x));
        int16x8_t movement = vmaxq_s16(first_moved, distance(now[0], before[0], x));
        int16x8_t slack = vmaxq_s16(vsubq_s16(movement, tolerance), vdupq_n_s16(0));
        int16x8_t still = vrshrq_n_s16(both, 1);
        interpolated = vmaxq_s16(interpolated, vsubq_s16(still, slack));
        vst1_u8(out + x, vqmovun_s16(vminq_s16(interpolated, vaddq_s16(still, slack))));
    }
}

/* None is beyond 63, so that two can be added. */
static inline int8x16_t pull(uint8x16_t centre, const uint8_t *neighbours, uint8x16_t reach)
{
    uint8x16_t neighbour = vld1q_u8(neighbours);
    uint8x16_t up = vqsubq_u8(neighbour, centre), down = vqsubq_u8(centre, neighbour);
    uint8x16_t most = vqsubq_u8(reach, vorrq_u8(up, down));
    return vreinterpretq_s8_u8(vsubq_u8(vminq_u8(up, most), vminq_u8(down, most)));
}

static void smooth(uint8_t *out, ptrdiff_t stride, const struct patch *patch, bool chroma,
                   int reach)
{
    int step = 1 + chroma;
    uint8x16_t reaches = vdupq_n_u8(reach);
    for (int y = 0; y < BLOCK_SIDE / step; y++) {
        uint8x16_t centre = vld1q_u8(&patch->rows[y + 1][PATCH_MARGIN]);
        int16x8_t left = vdupq_n_s16(0), right = left;
#pragma GCC unroll 4
        for (int i = 0; i < 4; i++) { /* opposite neighbours */
            int dy = i / 3 - 1, dx = (i % 3 - 1) * step;
            int8x16_t pulls =
                vaddq_s8(pull(centre, &patch->rows[y + 1 + dy][PATCH_MARGIN + dx], reaches),
                         pull(centre, &patch->rows[y + 1 - dy][PATCH_MARGIN - dx], reaches));
            left = vaddw_s8(left, vget_low_s8(pulls));
            right = vaddw_high_s8(right, pulls);
        }
        int8x16_t change = vmovn_high_s16(vmovn_s16(vqrdmulhq_n_s16(left, SMOOTH_GAIN)),
                                          vqrdmulhq_n_s16(right, SMOOTH_GAIN));
        vst1q_u8(out + y * stride, vaddq_u8(centre, vreinterpretq_u8_s8(change)));
    }
}

static inline int32x4_t add_products(int32x4_t sums, int16x8_t a, int16x8_t b)
{
    return vmlal_high_s16(vmlal_s16(sums, vget_low_s16(a), vget_low_s16(b)), a, b);
}

static inline int16x8_t load_widened(const uint8_t *pixels)
{
    return vreinterpretq_s16_u16(vmovl_u8(vld1_u8(pixels)));
}

static inline int16x8_t load_slopes(const uint8_t *pixels)
{
    return vreinterpretq_s16_u16(vsubl_u8(vld1_u8(pixels + 1), vld1_u8(pixels - 1)));
}

static inline int16x8_t load_means(const struct line *line, int x)
{
    return vld1q_s16(&line->means[x / BLOCK_SIDE].luma[line->row][x % BLOCK_SIDE]);
}

static void measure_line(struct line_sums *sums, const struct line *line, const bool *skipped,
                         int reach)
{
    int16x8_t counts = vdupq_n_s16(0), reaches = vdupq_n_s16(reach);
    int32x4_t differences = vdupq_n_s32(0), levels = differences, level_squares = levels;
    int32x4_t level_differences = levels, slope_squares = levels, slope_differences = levels;
    for (int x = 0; x < line->blocks * BLOCK_SIDE; x += LANES) {
        if (skipped[x / BLOCK_SIDE])
            continue;
        int16x8_t mean = load_means(line, x);
        int16x8_t difference =
            vsubq_s16(vshlq_n_s16(load_widened(line->pixels + x), MEAN_SHIFT), mean);
        int16x8_t used = vreinterpretq_s16_u16(vandq_u16(
            vtstq_s16(difference, difference), vcltq_s16(vabsq_s16(difference), reaches)));
        int16x8_t level =
            vandq_s16(used, vsubq_s16(vshrq_n_s16(mean, MEAN_SHIFT), vdupq_n_s16(MIDDLE_LEVEL)));
        int16x8_t slope = vandq_s16(used, load_slopes(line->pixels + x));
        counts = vsubq_s16(counts, used);
        differences = vpadalq_s16(differences, vandq_s16(used, difference));
        levels = vpadalq_s16(levels, level);
        level_squares = add_products(level_squares, level, level);
        level_differences = add_products(level_differences, level, difference);
        slope_squares = add_products(slope_squares, slope, slope);
        slope_differences = add_products(slope_differences, slope, difference);
    }
    *sums = (struct line_sums){
        vaddlvq_s16(counts),          vaddvq_s32(differences),       vaddvq_s32(levels),
        vaddvq_s32(level_squares),    vaddvq_s32(level_differences), vaddvq_s32(slope_squares),
        vaddvq_s32(slope_differences)};
}

static inline int16x8_t scale(int16x8_t values, int16_t gain)
{
    return vqrdmulhq_n_s16(vshlq_n_s16(values, FLAW_SHIFT), gain);
}

static void correct_line(uint8_t *out, const struct line *line, struct line_flaws flaws)
{
    struct line from = *line;
    for (int x = 0; x < from.blocks * BLOCK_SIDE; x += LANES) {
        int16x8_t pixel = load_widened(from.pixels + x);
        int16x8_t base =
            vsubq_s16(vld1q_s16(line_dither + x % BLOCK_SIDE), vdupq_n_s16(flaws.offset));
        int16x8_t flaw =
            vaddq_s16(scale(pixel, flaws.gain), scale(load_slopes(from.pixels + x), flaws.shift));
        int16x8_t corrected = vsraq_n_s16(pixel, vsubq_s16(base, flaw), FLAW_SHIFT);
        uint16x8_t stays = vceqq_s16(vshlq_n_s16(pixel, MEAN_SHIFT), load_means(&from, x));
        vst1_u8(out + x, vqmovun_s16(vbslq_s16(stays, pixel, corrected)));
    }
}

const struct kernels *kernels_neon(void)
{
    static const struct kernels neon = {"NEON",       unpack,      sum_cells,   sum_packed_cells,
                                        track,        render,      deinterlace, smooth,
                                        measure_line, correct_line};
    return &neon;
}

#else

const struct kernels *kernels_neon(void)
{
    return NULL;
}

#endif
