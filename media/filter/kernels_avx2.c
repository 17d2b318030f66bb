#include "media/filter/kernels.h"

#ifdef __x86_64__

#include <immintrin.h>

#define AVX2        __attribute__((target("avx2")))
#define AVX2_INLINE __attribute__((target("avx2"), always_inline)) inline

#define PREFETCH_BLOCKS 4

static AVX2_INLINE __m256i load(const void *from)
{
    return _mm256_loadu_si256(from);
}

/* Sixteen pixels as words. */
static AVX2_INLINE __m256i load_widened(const uint8_t *pixels)
{
    return _mm256_cvtepu8_epi16(_mm_loadu_si128((const __m128i *)pixels));
}

static AVX2_INLINE void store_narrowed(uint8_t *pixels, __m256i words)
{
    __m128i bytes =
        _mm_packus_epi16(_mm256_castsi256_si128(words), _mm256_extracti128_si256(words, 1));
    _mm_storeu_si128((__m128i *)pixels, bytes);
}

/* The total of each of four vectors of doublewords. */
static AVX2_INLINE void store_totals(void *totals, __m256i a, __m256i b, __m256i c, __m256i d)
{
    __m256i halves = _mm256_hadd_epi32(_mm256_hadd_epi32(a, b), _mm256_hadd_epi32(c, d));
    _mm_storeu_si128(
        totals, _mm_add_epi32(_mm256_castsi256_si128(halves), _mm256_extracti128_si256(halves, 1)));
}

static AVX2 void unpack(uint8_t *luma, uint8_t *chroma, const uint8_t *packed, int width,
                        bool chroma_first)
{
    __m256i order = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15));
    order = _mm256_xor_si256(order, _mm256_set1_epi8(chroma_first));
    for (int x = 0; x < width; x += BLOCK_SIDE) {
        __m256i halves = _mm256_shuffle_epi8(load(packed + 2 * x), order);
        __m256i planes = _mm256_permute4x64_epi64(halves, _MM_SHUFFLE(3, 1, 2, 0));
        _mm_storeu_si128((__m128i *)(luma + x), _mm256_castsi256_si128(planes));
        if (chroma)
            _mm_storeu_si128((__m128i *)(chroma + x), _mm256_extracti128_si256(planes, 1));
    }
}

static AVX2 void sum_cells(uint16_t *sums, const uint8_t *luma, ptrdiff_t stride, int width)
{
    for (int x = 0; x < width; x += BLOCK_SIDE) {
        __m128i pairs = _mm_setzero_si128();
#pragma GCC unroll 4
        for (int y = 0; y < CELL_SIDE; y++) {
            __m128i row = _mm_loadu_si128((const __m128i *)(luma + y * stride + x));
            pairs = _mm_add_epi16(pairs, _mm_maddubs_epi16(row, _mm_set1_epi8(1)));
        }
        _mm_storel_epi64((__m128i *)(sums + x / CELL_SIDE), _mm_hadd_epi16(pairs, pairs));
    }
}

static AVX2 void sum_packed_cells(uint16_t *sums, const uint8_t *packed, ptrdiff_t stride,
                                  int width, bool chroma_first)
{
    __m256i luma_only = _mm256_set1_epi16(chroma_first ? 0x100 : 1);
    for (int x = 0; x < width; x += BLOCK_SIDE) {
        __m256i columns = _mm256_setzero_si256();
#pragma GCC unroll 4
        for (int y = 0; y < CELL_SIDE; y++) {
            const uint8_t *row = packed + y * stride + 2 * x;
            __builtin_prefetch(row + CELL_SIDE * stride);
            columns = _mm256_add_epi16(columns, _mm256_maddubs_epi16(load(row), luma_only));
        }
        __m256i pairs = _mm256_madd_epi16(columns, _mm256_set1_epi16(1));
        __m128i words =
            _mm_packs_epi32(_mm256_castsi256_si128(pairs), _mm256_extracti128_si256(pairs, 1));
        __m128i cells = _mm_madd_epi16(words, _mm_set1_epi16(1));
        _mm_storel_epi64((__m128i *)(sums + x / CELL_SIDE), _mm_packs_epi32(cells, cells));
    }
}

/* Tracks one row of cells. Adds to squares, and returns the sum of each column's differences. */
static AVX2_INLINE __m256i track_cells(int16_t (*mean)[BLOCK_SIDE], const uint8_t *pixels,
                                       ptrdiff_t stride, __m256i gain, __m256i *squares)
{
    __m256i columns = _mm256_setzero_si256();
#pragma GCC unroll 4
    for (int y = 0; y < CELL_SIDE; y++) {
        /* What the blocks to the right will need: they wait for memory, not for arithmetic. */
        __builtin_prefetch(pixels + y * stride + PREFETCH_BLOCKS * 2 * BLOCK_SIDE);
        if (y % 2 == 0)
            __builtin_prefetch((const char *)mean[y] + PREFETCH_BLOCKS * sizeof(struct block_mean));
        __m256i old = load(mean[y]);
        __m256i row = _mm256_slli_epi16(load_widened(pixels + y * stride), MEAN_SHIFT);
        __m256i difference = _mm256_sub_epi16(row, old);
        if (!_mm256_testz_si256(gain, gain))
            _mm256_storeu_si256((__m256i *)mean[y],
                                _mm256_add_epi16(old, _mm256_mulhrs_epi16(difference, gain)));
        *squares = _mm256_add_epi32(*squares, _mm256_madd_epi16(difference, difference));
        columns = _mm256_add_epi16(columns, difference);
    }
    return columns;
}

/* From the sums of columns to the scaled sums of cells, as doublewords, for two rows of cells. */
static AVX2_INLINE __m256i join_columns(__m256i upper, __m256i lower)
{
    __m256i cells = _mm256_madd_epi16(_mm256_hadd_epi16(upper, lower), _mm256_set1_epi16(1));
    return _mm256_srai_epi32(cells, CELL_SHIFT);
}

static AVX2 void track(struct block_mean *mean, const struct block_pixels *pixels, int gain,
                       struct block_energy *energy)
{
    const uint8_t *luma = pixels->luma, *chroma = pixels->chroma;
    ptrdiff_t stride = pixels->stride;
    __m256i gains = _mm256_set1_epi16(gain);
    __m256i luma_squares = _mm256_setzero_si256(), chroma_squares = luma_squares;
    __m256i columns[BLOCK_SIDE / CELL_SIDE];

#pragma GCC unroll 4
    for (int y = 0; y < BLOCK_SIDE; y += CELL_SIDE)
        columns[y / CELL_SIDE] =
            track_cells(mean->luma + y, luma + y * stride, stride, gains, &luma_squares);
    __m256i luma_cells = _mm256_packs_epi32(join_columns(columns[0], columns[1]),
                                            join_columns(columns[2], columns[3]));

    __m256i u_then_v = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(0, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15));
#pragma GCC unroll 2
    for (int y = 0; y < BLOCK_CHROMA_ROWS; y += CELL_SIDE)
        columns[y / CELL_SIDE] = _mm256_shuffle_epi8(
            track_cells(mean->chroma + y, chroma + y * stride, stride, gains, &chroma_squares),
            u_then_v);
    __m256i chroma_cells = join_columns(columns[0], columns[1]);

    store_totals(energy->of, luma_squares, _mm256_madd_epi16(luma_cells, luma_cells),
                 chroma_squares, _mm256_mullo_epi32(chroma_cells, chroma_cells));
}

static AVX2_INLINE void render_row(uint8_t *pixels, const int16_t *mean)
{
    __m256i scale = _mm256_set1_epi16(1 << (15 - MEAN_SHIFT));
    store_narrowed(pixels, _mm256_mulhrs_epi16(load(mean), scale));
}

static AVX2 void render(const struct block_mean *mean, const struct block_pixels *pixels)
{
    struct block_pixels to = *pixels;
    for (int y = 0; y < BLOCK_SIDE; y++)
        render_row(to.luma + y * to.stride, mean->luma[y]);
    for (int y = 0; y < BLOCK_CHROMA_ROWS; y++)
        render_row(to.chroma + y * to.stride, mean->chroma[y]);
}

static AVX2_INLINE __m256i add_rows(const uint8_t *a, const uint8_t *b, int x)
{
    return _mm256_add_epi16(load_widened(a + x), load_widened(b + x));
}

static AVX2_INLINE __m256i distance(const uint8_t *a, const uint8_t *b, int x)
{
    return _mm256_abs_epi16(_mm256_sub_epi16(load_widened(a + x), load_widened(b + x)));
}

static AVX2 void deinterlace(uint8_t *out, const struct field_rows *rows, int width)
{
    const uint8_t *const *now = rows->now + FIELD_REACH, *const *before =
                                                             rows->before + FIELD_REACH;
    __m256i zero = _mm256_setzero_si256();
    __m256i detail = _mm256_set1_epi16(rows->detail);
    __m256i tolerance = _mm256_set1_epi16(rows->tolerance);
    for (int x = 0; x < width; x += BLOCK_SIDE) {
        __m256i both = add_rows(now[0], before[0], x);
        __m256i around =
            _mm256_add_epi16(add_rows(now[-2], before[-2], x), add_rows(now[2], before[2], x));
        __m256i curvature = _mm256_sub_epi16(_mm256_add_epi16(both, both), around);
        __m256i cubic =
            _mm256_sub_epi16(_mm256_mullo_epi16(add_rows(now[-1], now[1], x), _mm256_set1_epi16(9)),
                             add_rows(now[-3], now[3], x));
        __m256i weighted =
            _mm256_add_epi16(_mm256_add_epi16(cubic, cubic), _mm256_mullo_epi16(curvature, detail));
        __m256i interpolated = _mm256_mulhrs_epi16(weighted, _mm256_set1_epi16(1 << (15 - 5)));

        __m256i first_moved =
            _mm256_add_epi16(distance(now[-1], before[-1], x), distance(now[1], before[1], x));
        __m256i movement = _mm256_max_epi16(first_moved, distance(now[0], before[0], x));
        __m256i slack = _mm256_max_epi16(_mm256_sub_epi16(movement, tolerance), zero);
        __m256i still = _mm256_avg_epu16(both, zero);
        interpolated = _mm256_max_epi16(interpolated, _mm256_sub_epi16(still, slack));
        store_narrowed(out + x, _mm256_min_epi16(interpolated, _mm256_add_epi16(still, slack)));
    }
}

/* Sixteen bytes of each of two rows of a patch. */
static AVX2_INLINE __m256i load_two_rows(const struct patch *patch, int y, int x)
{
    return _mm256_loadu2_m128i((const __m128i *)&patch->rows[y + 1][PATCH_MARGIN + x],
                               (const __m128i *)&patch->rows[y][PATCH_MARGIN + x]);
}

/* As signed bytes, none beyond 63, so that two can be added. */
static AVX2_INLINE __m256i pull(__m256i centre, __m256i neighbour, __m256i reach)
{
    __m256i up = _mm256_subs_epu8(neighbour, centre), down = _mm256_subs_epu8(centre, neighbour);
    __m256i most = _mm256_subs_epu8(reach, _mm256_or_si256(up, down));
    return _mm256_sub_epi8(_mm256_min_epu8(up, most), _mm256_min_epu8(down, most));
}

static AVX2 void smooth(uint8_t *out, ptrdiff_t stride, const struct patch *patch, bool chroma,
                        int reach)
{
    int step = 1 + chroma;
    __m256i reaches = _mm256_set1_epi8((char)reach), ones = _mm256_set1_epi8(1);
    __m256i gain = _mm256_set1_epi16(SMOOTH_GAIN);
    for (int y = 0; y < BLOCK_SIDE / step; y += 2) {
        __m256i centre = load_two_rows(patch, y + 1, 0), pulls[4];
#pragma GCC unroll 4
        for (int i = 0; i < 4; i++) { /* opposite neighbours */
            int dy = i / 3 - 1, dx = (i % 3 - 1) * step;
            pulls[i] =
                _mm256_add_epi8(pull(centre, load_two_rows(patch, y + 1 + dy, dx), reaches),
                                pull(centre, load_two_rows(patch, y + 1 - dy, -dx), reaches));
        }
        __m256i left =
            _mm256_add_epi16(_mm256_maddubs_epi16(ones, _mm256_unpacklo_epi8(pulls[0], pulls[1])),
                             _mm256_maddubs_epi16(ones, _mm256_unpacklo_epi8(pulls[2], pulls[3])));
        __m256i right =
            _mm256_add_epi16(_mm256_maddubs_epi16(ones, _mm256_unpackhi_epi8(pulls[0], pulls[1])),
                             _mm256_maddubs_epi16(ones, _mm256_unpackhi_epi8(pulls[2], pulls[3])));
        __m256i change =
            _mm256_packs_epi16(_mm256_mulhrs_epi16(left, gain), _mm256_mulhrs_epi16(right, gain));
        _mm256_storeu2_m128i((__m128i *)(out + (y + 1) * stride), (__m128i *)(out + y * stride),
                             _mm256_add_epi8(centre, change));
    }
}

static AVX2_INLINE __m256i add_products(__m256i sums, __m256i a, __m256i b)
{
    return _mm256_add_epi32(sums, _mm256_madd_epi16(a, b));
}

static AVX2_INLINE __m256i load_slopes(const uint8_t *pixels)
{
    return _mm256_sub_epi16(load_widened(pixels + 1), load_widened(pixels - 1));
}

static AVX2 void measure_line(struct line_sums *sums, const struct line *line, const bool *skipped,
                              int reach)
{
    __m256i zero = _mm256_setzero_si256(), ones = _mm256_set1_epi16(1);
    __m256i reaches = _mm256_set1_epi16(reach), middle = _mm256_set1_epi16(MIDDLE_LEVEL);
    __m256i counts = zero, differences = zero, levels = zero, level_squares = zero;
    __m256i level_differences = zero, slope_squares = zero, slope_differences = zero;
    /* Each line fetches its share of the next row of means, in the order of memory. */
    const size_t share = sizeof(struct block_mean) / BLOCK_SIDE;
    const char *next =
        (const char *)(line->means + line->blocks) + share * line->row * line->blocks;
    for (int block = 0; block < line->blocks; block++) {
        __builtin_prefetch(next + block * share);
        if (skipped[block])
            continue;
        const uint8_t *pixels = line->pixels + block * BLOCK_SIDE;
        __m256i mean = load(line->means[block].luma[line->row]);
        __m256i difference =
            _mm256_sub_epi16(_mm256_slli_epi16(load_widened(pixels), MEAN_SHIFT), mean);
        __m256i used =
            _mm256_andnot_si256(_mm256_cmpeq_epi16(difference, zero),
                                _mm256_cmpgt_epi16(reaches, _mm256_abs_epi16(difference)));
        __m256i level =
            _mm256_and_si256(used, _mm256_sub_epi16(_mm256_srai_epi16(mean, MEAN_SHIFT), middle));
        __m256i slope = _mm256_and_si256(used, load_slopes(pixels));
        counts = _mm256_sub_epi16(counts, used);
        differences = add_products(differences, _mm256_and_si256(used, ones), difference);
        levels = add_products(levels, level, ones);
        level_squares = add_products(level_squares, level, level);
        level_differences = add_products(level_differences, level, difference);
        slope_squares = add_products(slope_squares, slope, slope);
        slope_differences = add_products(slope_differences, slope, difference);
    }
    int32_t all[8];
    store_totals(all, _mm256_madd_epi16(counts, ones), differences, levels, level_squares);
    store_totals(all + 4, level_differences, slope_squares, slope_differences, zero);
    *sums = (struct line_sums){all[0], all[1], all[2], all[3], all[4], all[5], all[6]};
}

static AVX2_INLINE __m256i scale(__m256i values, __m256i gain)
{
    return _mm256_mulhrs_epi16(_mm256_slli_epi16(values, FLAW_SHIFT), gain);
}

static AVX2 void correct_line(uint8_t *out, const struct line *line, struct line_flaws flaws)
{
    struct line from = *line;
    __m256i gain = _mm256_set1_epi16(flaws.gain), shift = _mm256_set1_epi16(flaws.shift);
    __m256i base = _mm256_sub_epi16(load(line_dither), _mm256_set1_epi16(flaws.offset));
    for (int block = 0; block < from.blocks; block++) {
        const uint8_t *pixels = from.pixels + block * BLOCK_SIDE;
        __m256i pixel = load_widened(pixels);
        __m256i flaw = _mm256_add_epi16(scale(pixel, gain), scale(load_slopes(pixels), shift));
        __m256i change = _mm256_srai_epi16(_mm256_sub_epi16(base, flaw), FLAW_SHIFT);
        __m256i stays = _mm256_cmpeq_epi16(_mm256_slli_epi16(pixel, MEAN_SHIFT),
                                           load(from.means[block].luma[from.row]));
        store_narrowed(out + block * BLOCK_SIDE,
                       _mm256_add_epi16(pixel, _mm256_andnot_si256(stays, change)));
    }
}

const struct kernels *kernels_avx2(void)
{
    static const struct kernels avx2 = {"AVX2",       unpack,      sum_cells,   sum_packed_cells,
                                        track,        render,      deinterlace, smooth,
                                        measure_line, correct_line};
    return __builtin_cpu_supports("avx2") ? &avx2 : NULL;
}

#else

const struct kernels *kernels_avx2(void)
{
    return NULL;
}

#endif
