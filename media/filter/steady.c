#include "media/filter/steady.h"

#include "common/util.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define WAVES       6 /* cosines of 0 to 2.5 periods a field; hum has one or two */
#define MOST_BLOCKS (PICTURE_MAX_SIDE / BLOCK_SIDE)
#define LEAST_COUNT 48 /* pixels that a line is judged by */

#define QUIETEST   0.8F /* levels of noise; no analog camera has less */
#define LOUDEST    4.0F /* the limits grow no further */
#define LEAST_NEED 2.0F
#define NEED_GAIN  0.2F
#define MOST_NEED  20.0F

struct flaw {
    float most; /* that is taken out, for each level of noise */
    float left; /* the share that stays in */
};

static const struct flaw jitter = {0.25F, 0.2F};      /* pixels */
static const struct flaw line_level = {1.2F, 0.25F};  /* levels */
static const struct flaw field_level = {1.0F, 0.25F}; /* levels */
static const struct flaw hum = {4.0F, 0.04F};         /* levels */
static const struct flaw flicker = {0.012F, 0.2F};    /* of the gain */

/* How a line differs from the means. */
struct line_fit {
    bool known;
    float offset, level; /* in levels; the level is the line's mean, less MIDDLE_LEVEL */
    float shift;         /* in pixels */
};

struct field_fit {
    float level_squares, level_differences; /* about each line's own mean */
    float gain;
    float waves[WAVES];
};

void steadier_open(struct steadier *steadier, const struct means *means)
{
    int rows = means->count / means->columns * BLOCK_SIDE / 2;
    *steadier = (struct steadier){
        .lines = xcalloc(2 * (size_t)rows, sizeof(*steadier->lines)),
        .waves = xcalloc((size_t)rows * WAVES, sizeof(*steadier->waves)),
        .rows = rows,
        .need = LEAST_NEED,
    };
    for (int row = 0; row < rows; row++)
        for (int wave = 0; wave < WAVES; wave++)
            steadier->waves[row * WAVES + wave] = cosf((float)M_PI * wave * (row + 0.5F) / rows);
}

void steadier_close(struct steadier *steadier)
{
    free(steadier->lines);
    free(steadier->waves);
    *steadier = (struct steadier){0};
}

static struct line line_at(const struct means *means, int y, const uint8_t *pixels)
{
    return (struct line){pixels, means->blocks + y / BLOCK_SIDE * means->columns, y % BLOCK_SIDE,
                         means->columns};
}

/*
 * Skips the blocks at the ends, which lack a neighbour, and those that moved. If most did, the
 * flaws themselves may be the cause, and all are used.
 */
static void choose_blocks(bool *skipped, const uint8_t *changes, int columns)
{
    int moved = 0;
    for (int x = 0; x < columns; x++)
        moved += changes[x] == CHANGE_CERTAIN;
    for (int x = 0; x < columns; x++)
        skipped[x] =
            x == 0 || x == columns - 1 || (changes[x] == CHANGE_CERTAIN && 4 * moved < 3 * columns);
}

/* Least squares. Returns the squares of the differences that the fit explains. */
static float fit_line(struct line_fit *fit, struct field_fit *field, const struct line_sums *sums)
{
    const float unit = 1.0F / (1 << MEAN_SHIFT);
    *fit = (struct line_fit){.known = sums->count >= LEAST_COUNT};
    if (!fit->known)
        return 0;
    float count = (float)sums->count, along_slopes = unit * (float)sums->slope_differences;
    fit->offset = unit * (float)sums->differences / count;
    fit->level = (float)sums->levels / count;
    fit->shift = 2 * along_slopes / ((float)sums->slope_squares + count);
    field->level_squares += (float)sums->level_squares - count * fit->level * fit->level;
    field->level_differences +=
        unit * (float)sums->level_differences - count * fit->level * fit->offset;
    return count * fit->offset * fit->offset + along_slopes * fit->shift / 2;
}

static float measure_lines(struct steadier *steadier, struct field_fit fields[2],
                           const AVFrame *picture, const struct means *means,
                           const uint8_t *changes)
{
    int reach = (int)((12 + 8 * means->noise.deviation[0]) * (1 << MEAN_SHIFT));
    bool skipped[MOST_BLOCKS];
    float explained = 0;
    for (int y = 0; y < 2 * steadier->rows; y++) {
        if (y % BLOCK_SIDE == 0)
            choose_blocks(skipped, changes + y / BLOCK_SIDE * means->columns, means->columns);
        struct line line = line_at(means, y, nv12_row(picture, 0, y));
        struct line_sums sums;
        means->kernels->measure_line(&sums, &line, skipped, MIN(reach, LINE_REACH_MOST));
        explained += fit_line(&steadier->lines[y], &fields[y % 2], &sums);
    }
    return explained;
}

/* Finds a field's gain, takes it out of the lines' offsets, and finds the waves in those. */
static void fit_field(struct steadier *steadier, struct field_fit *field, int parity)
{
    field->gain = field->level_differences / (field->level_squares + 1);
    float offset = 0; /* a line that is not known is like the one above */
    for (int row = 0; row < steadier->rows; row++) {
        struct line_fit *line = &steadier->lines[2 * row + parity];
        if (line->known)
            offset = line->offset - field->gain * line->level;
        line->offset = offset;
        for (int wave = 0; wave < WAVES; wave++)
            field->waves[wave] += offset * steadier->waves[row * WAVES + wave];
    }
    for (int wave = 0; wave < WAVES; wave++)
        field->waves[wave] *= (wave ? 2.0F : 1.0F) / steadier->rows;
}

static float correction(const struct flaw *flaw, float measured, float noise)
{
    return CLAMP(measured * (1 - flaw->left), -flaw->most * noise, flaw->most * noise);
}

static struct line_flaws flaws_of_line(const struct steadier *steadier,
                                       const struct field_fit *field, int y, float noise)
{
    const struct line_fit *line = &steadier->lines[y];
    float bar = 0;
    for (int wave = 1; wave < WAVES; wave++)
        bar += field->waves[wave] * steadier->waves[y / 2 * WAVES + wave];
    float gain = correction(&flicker, field->gain, noise);
    float offset = correction(&field_level, field->waves[0], noise) + correction(&hum, bar, noise) +
                   correction(&line_level, line->offset - field->waves[0] - bar, noise);
    return (struct line_flaws){
        .offset = (int16_t)((offset - gain * MIDDLE_LEVEL) * (1 << FLAW_SHIFT)),
        .gain = (int16_t)(gain * GAIN_ONE),
        .shift = (int16_t)(correction(&jitter, line->shift, noise) / 2 * GAIN_ONE),
    };
}

static void correct_lines(const struct steadier *steadier, const struct field_fit fields[2],
                          AVFrame *picture, const struct means *means)
{
    float noise = MIN(means->noise.deviation[0], LOUDEST);
    size_t width = (size_t)means->columns * BLOCK_SIDE;
    uint8_t copy[PICTURE_MAX_SIDE + 2];
    for (int y = 0; y < 2 * steadier->rows; y++) {
        uint8_t *row = nv12_row(picture, 0, y);
        memcpy(copy + 1, row, width);
        copy[0] = row[0];
        copy[width + 1] = row[width - 1];
        struct line line = line_at(means, y, copy + 1);
        means->kernels->correct_line(row, &line, flaws_of_line(steadier, &fields[y % 2], y, noise));
    }
}

void steadier_run(struct steadier *steadier, AVFrame *picture, const struct means *means,
                  const uint8_t *changes, bool check)
{
    float noise = means->noise.deviation[0];
    if (noise < QUIETEST || (steadier->need < LEAST_NEED && !check))
        return;
    struct field_fit fields[2] = {0};
    float explained = measure_lines(steadier, fields, picture, means, changes);

    /* Each line's offset and shift also fit one sample's worth of noise each. */
    float need = explained / (2 * 2 * steadier->rows * noise * noise);
    steadier->need += NEED_GAIN * (MIN(need, MOST_NEED) - steadier->need);
    if (steadier->need < LEAST_NEED)
        return;
    for (int parity = 0; parity < 2; parity++)
        fit_field(steadier, &fields[parity], parity);
    correct_lines(steadier, fields, picture, means);
}
