/*
 * The hot loops. Each exists in plain C, which defines it, and in AVX2 and NEON, which agree with
 * that bit for bit. They need no alignment, and touch no byte but those described. This header and
 * its sources use no library, so that they can be cross-compiled and checked on their own.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define BLOCK_SIDE        16 /* an H.264 macroblock */
#define BLOCK_CHROMA_ROWS (BLOCK_SIDE / 2)
#define CELL_SIDE         4
#define CELL_PIXELS       (CELL_SIDE * CELL_SIDE)

#define MEAN_SHIFT 4     /* a running mean is in sixteenths of a level */
#define CELL_SHIFT 2     /* a cell's sum of differences loses this much, so that squares fit */
#define GAIN_ONE   32767 /* the gain at which a mean becomes the picture */

#define FIELD_REACH 3 /* rows above and below a missing row that the deinterlacer reads */
#define FIELD_ROWS  (2 * FIELD_REACH + 1)

/* The running mean of an NV12 block. */
struct block_mean {
    int16_t luma[BLOCK_SIDE][BLOCK_SIDE];
    int16_t chroma[BLOCK_CHROMA_ROWS][BLOCK_SIDE];
};

/* A block of an NV12 picture. */
struct block_pixels {
    uint8_t *luma, *chroma;
    ptrdiff_t stride;
};

enum energy_kind {
    ENERGY_LUMA_PIXELS,
    ENERGY_LUMA_CELLS,
    ENERGY_CHROMA_PIXELS,
    ENERGY_CHROMA_CELLS, /* of U and of V, apart */
    ENERGY_KINDS,
};

/*
 * How far a block is from its mean, as sums of squares. Pixels show fine detail that changed;
 * cells, in which noise cancels, show faint changes.
 */
struct block_energy {
    uint32_t of[ENERGY_KINDS];
};

/* What surrounds a row of the second field, which is the middle one of each array. */
struct field_rows {
    const uint8_t *now[FIELD_ROWS];
    const uint8_t *before[FIELD_ROWS]; /* in the previous picture */
    int16_t tolerance;                 /* movement up to this is noise; at -255, everything moves */
    int16_t detail; /* 0 to 8: how much fine vertical detail to take from the second fields */
};

#define PATCH_MARGIN 2    /* bytes: one sample of U and V */
#define SMOOTH_GAIN  3641 /* a ninth, in the units of GAIN_ONE */

/* One plane of a block, with the rows above and below it and a margin on either side. */
struct patch {
    uint8_t rows[BLOCK_SIDE + 2][BLOCK_SIDE + 2 * PATCH_MARGIN];
};

/* One row of luma, with a readable byte on either side, and the means of the blocks it crosses. */
struct line {
    const uint8_t *pixels;
    const struct block_mean *means;
    int row; /* within those blocks */
    int blocks;
};

#define LINE_REACH_MOST (64 << MEAN_SHIFT)
#define MIDDLE_LEVEL    128

/*
 * Sums over a line's pixels. A difference is the pixel less its mean, in the mean's units. A level
 * is the mean less MIDDLE_LEVEL. A slope is the pixel to the right less the pixel to the left.
 */
struct line_sums {
    int32_t count, differences, levels;
    int32_t level_squares, level_differences;
    int32_t slope_squares, slope_differences;
};

#define FLAW_SHIFT 6

/* What to take out of each pixel of a line. */
struct line_flaws {
    int16_t offset; /* in levels << FLAW_SHIFT, up to 32 levels */
    int16_t gain;   /* times the pixel, up to a tenth of GAIN_ONE */
    int16_t shift;  /* times the slope, up to half of GAIN_ONE */
};

/* Added before rounding down, so that a line can be moved by a part of a level. */
extern const int16_t line_dither[BLOCK_SIDE];

/* Widths are in pixels, and multiples of BLOCK_SIDE. */
struct kernels {
    const char *name;
    /* Splits a row of YUYV, or of UYVY if chroma_first. chroma may be NULL. */
    void (*unpack)(uint8_t *luma, uint8_t *chroma, const uint8_t *packed, int width,
                   bool chroma_first);
    /* Sums the cells in CELL_SIDE rows of luma. */
    void (*sum_cells)(uint16_t *sums, const uint8_t *luma, ptrdiff_t stride, int width);
    /* The same, in rows of YUYV, or of UYVY if chroma_first. */
    void (*sum_packed_cells)(uint16_t *sums, const uint8_t *packed, ptrdiff_t stride, int width,
                             bool chroma_first);
    /* Measures pixels against mean, then moves mean towards them by gain (0 to GAIN_ONE). */
    void (*track)(struct block_mean *mean, const struct block_pixels *pixels, int gain,
                  struct block_energy *energy);
    /* Rounds mean into pixels. */
    void (*render)(const struct block_mean *mean, const struct block_pixels *pixels);
    /* Estimates the middle row as it was at the instant of the first field. */
    void (*deinterlace)(uint8_t *out, const struct field_rows *rows, int width);
    /* Draws each sample towards those of its eight neighbours that are within reach (0 to 127). */
    void (*smooth)(uint8_t *out, ptrdiff_t stride, const struct patch *patch, bool chroma,
                   int reach);
    /* Leaves out skipped blocks, and pixels that equal their mean or are reach or more from it. */
    void (*measure_line)(struct line_sums *sums, const struct line *line, const bool *skipped,
                         int reach);
    /* A pixel that equals its mean stays as it is: it may be a mask, or a clipped highlight. */
    void (*correct_line)(uint8_t *out, const struct line *line, struct line_flaws flaws);
};

extern const struct kernels kernels_plain;
/* Each is NULL unless this processor can run it. */
const struct kernels *kernels_avx2(void);
const struct kernels *kernels_neon(void);

const struct kernels *kernels_fastest(void);
