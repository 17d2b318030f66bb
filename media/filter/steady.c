#include "media/filter/steady.h"

#include "media/quantile.h"

#include <stdlib.h>
#include <string.h>

#define WAVES         4  /* a sine and a cosine at the mains frequency, and at twice that */
#define LEAST_COUNT   48 /* pixels that a line is judged by */
#define SAMPLED_LINES 64
#define JUST_MOVED    0.3F /* the variance of a mean of three pictures */

/* Levels of noise. A camera with less than QUIETEST is not analog, unless it has shown the flaws.
 */
#define QUIETEST 1.2F
#define LOUDEST  4.0F /* the limits grow no further */

/* What the middle line's fit explains, over what it would explain of pure noise. */
#define CHANCE_FIT   1.4F /* times the noise's variance: the median of two squares */
#define LEAST_NEED   2.5F
#define CERTAIN_NEED 18.0F
#define MOST_NEED    20.0F
#define NEED_GAIN    0.2F

/* The most that is taken out, for each level of noise. */
#define MOST_SHIFT       0.25F /* pixels */
#define MOST_LINE_LEVEL  1.2F
#define MOST_FIELD_LEVEL 1.0F
#define MOST_HUM         4.0F
#define MOST_FLICKER     0.012F /* of the gain */

/* Levels and gains jump from picture to picture. Their means over time are real, and stay in. */
#define LASTING_GAIN 0.2F

/* Shares that stay in, so that the means lose the flaws of their first picture. */
#define SHIFT_LEFT 0.15F
static const float hum_left[WAVES] = {0.08F, 0.08F, 0.3F, 0.3F};

#define JITTER_LEFT 0.25F /* of its square, at worst, with the errors of measuring it */

/* How a line differs from the means, in levels and pixels. */
struct line_fit {
    bool known;
    float level; /* of the line itself, less MIDDLE_LEVEL */
    float offset, shift;
    float lasting_offset;
};

struct field_fit {
    float level_squares, level_differences; /* about each line's own level */
    float gain, offset, waves[WAVES];
    float jump_of_gain, jump_of_offset;
};

void steadier_open(struct steadier *steadier, const struct means *means)
{
    int height = means->count / means->columns * BLOCK_SIDE;
    *steadier = (struct steadier){
        .height = height,
        .lines = xcalloc(height, sizeof(*steadier->lines)),
        .waves = xcalloc((size_t)height / 2 * WAVES, sizeof(*steadier->waves)),
        .need = LEAST_NEED,
    };
    for (int row = 0; row < height / 2; row++) {
        float angle = 4 * (float)M_PI * row / height;
        const float waves[WAVES] = {sinf(angle), cosf(angle), sinf(2 * angle), cosf(2 * angle)};
        memcpy(steadier->waves + row * WAVES, waves, sizeof(waves));
    }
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
 * Skips the blocks at the ends, which lack a neighbour, and those in or beside recent movement. If
 * that leaves too few, the flaws themselves may be the cause of it, and all are used.
 */
static void choose_blocks(bool *skipped, const float *variances, int columns)
{
    int used = 0;
    for (int x = 1; x < columns - 1; x++) {
        skipped[x] = MAX(variances[x], MAX(variances[x - 1], variances[x + 1])) > JUST_MOVED;
        used += !skipped[x];
    }
    if (used <= MAX(columns / 6, LEAST_COUNT / BLOCK_SIDE))
        memset(skipped, false, columns);
    skipped[0] = skipped[columns - 1] = true;
}

/* Least squares. Returns the squares of the differences that the fit explains. */
static float fit_line(struct line_fit *fit, struct field_fit *field, const struct line_sums *sums)
{
    const float unit = 1.0F / (1 << MEAN_SHIFT);
    fit->known = sums->count >= LEAST_COUNT;
    fit->shift = 0;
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

/* Returns the need for correction that this picture shows. */
static float measure_lines(struct steadier *steadier, struct field_fit fields[2],
                           const AVFrame *picture, const struct means *means)
{
    float noise = means->noise.deviation[0];
    int reach = MIN((int)((24 + 8 * noise) * (1 << MEAN_SHIFT)), LINE_REACH_MOST);
    bool skipped[PICTURE_MAX_SIDE / BLOCK_SIDE];
    float explained[SAMPLED_LINES];
    int known = 0, step = (steadier->height / SAMPLED_LINES + 1) | 1; /* both fields */
    for (int y = 0; y < steadier->height; y++) {
        if (y % BLOCK_SIDE == 0)
            choose_blocks(skipped, means->variances + y / BLOCK_SIDE * means->columns,
                          means->columns);
        struct line line = line_at(means, y, nv12_row(picture, 0, y));
        struct line_sums sums;
        means->kernels->measure_line(&sums, &line, skipped, reach);
        float squares = fit_line(&steadier->lines[y], &fields[y % 2], &sums);
        if (steadier->lines[y].known && y % step == 0)
            explained[known++] = squares;
    }
    return quantile(explained, known, 0.5F) / (CHANCE_FIT * noise * noise);
}

/* The part of a measurement that has not lasted, up to most. */
static float jump(float *lasting, float measured, float most)
{
    *lasting += LASTING_GAIN * (measured - *lasting);
    float jump = measured - *lasting;
    return CLAMP(jump, -most, most);
}

/* Finds a field's gain, takes it out of the lines' offsets, and finds the waves in those. */
static void fit_field(struct steadier *steadier, struct field_fit *field, int parity, float noise)
{
    field->gain = field->level_differences / (MAX(field->level_squares, 0) + 1);
    float offset = 0, share = 2.0F / steadier->height;
    for (int y = parity; y < steadier->height; y += 2) {
        struct line_fit *line = &steadier->lines[y];
        if (line->known) /* if not, it is like the line above */
            offset = line->offset - field->gain * line->level;
        line->offset = offset;
        field->offset += share * offset;
        for (int wave = 0; wave < WAVES; wave++)
            field->waves[wave] += 2 * share * offset * steadier->waves[y / 2 * WAVES + wave];
    }
    field->jump_of_gain = jump(&steadier->lasting_gain[parity], field->gain, MOST_FLICKER * noise);
    field->jump_of_offset =
        jump(&steadier->lasting_offset[parity], field->offset, MOST_FIELD_LEVEL * noise);
}

static struct line_flaws flaws_of_line(struct steadier *steadier, const struct field_fit *field,
                                       int y, float noise)
{
    struct line_fit *line = &steadier->lines[y];
    float own = line->offset - field->offset, hum = 0;
    for (int wave = 0; wave < WAVES; wave++) {
        float height = field->waves[wave] * steadier->waves[y / 2 * WAVES + wave];
        own -= height;
        hum += (1 - hum_left[wave]) * height;
    }
    float offset = field->jump_of_offset - field->jump_of_gain * MIDDLE_LEVEL +
                   CLAMP(hum, -MOST_HUM * noise, MOST_HUM * noise) +
                   jump(&line->lasting_offset, own, MOST_LINE_LEVEL * noise);
    line->shift = CLAMP(line->shift, -MOST_SHIFT * noise, MOST_SHIFT * noise);
    return (struct line_flaws){
        .offset = (int16_t)(offset * (1 << FLAW_SHIFT)),
        .gain = (int16_t)(field->jump_of_gain * GAIN_ONE),
        .shift = (int16_t)((1 - SHIFT_LEFT) * line->shift / 2 * GAIN_ONE),
    };
}

static void correct_lines(struct steadier *steadier, struct field_fit fields[2], AVFrame *picture,
                          const struct means *means)
{
    float noise = MIN(means->noise.deviation[0], LOUDEST);
    for (int parity = 0; parity < 2; parity++)
        fit_field(steadier, &fields[parity], parity, noise);
    size_t width = (size_t)means->columns * BLOCK_SIDE;
    uint8_t copy[PICTURE_MAX_SIDE + 2];
    for (int y = 0; y < steadier->height; y++) {
        uint8_t *row = nv12_row(picture, 0, y);
        memcpy(copy + 1, row, width);
        copy[0] = row[0];
        copy[width + 1] = row[width - 1];
        struct line line = line_at(means, y, copy + 1);
        means->kernels->correct_line(row, &line, flaws_of_line(steadier, &fields[y % 2], y, noise));
    }
}

/* A line with few edges hides its shift, so no row of blocks counts as better than the picture. */
static void report_jitter(const struct steadier *steadier, float *jitters)
{
    float overall = 0;
    for (int y = 0; y < steadier->height; y++) {
        float square = JITTER_LEFT * steadier->lines[y].shift * steadier->lines[y].shift;
        jitters[y / BLOCK_SIDE] += square / BLOCK_SIDE;
        overall += square;
    }
    for (int row = 0; row < steadier->height / BLOCK_SIDE; row++)
        jitters[row] = MAX(jitters[row], overall / steadier->height);
}

void steadier_run(struct steadier *steadier, AVFrame *picture, struct means *means, bool check)
{
    memset(means->jitters, 0, steadier->height / BLOCK_SIDE * sizeof(*means->jitters));
    if (means->noise.deviation[0] < (steadier->analog ? QUIETEST / 2 : QUIETEST)) {
        steadier->need = 0;
    } else if (steadier->need >= LEAST_NEED || check) {
        struct field_fit fields[2] = {0};
        float need = measure_lines(steadier, fields, picture, means);
        steadier->need += NEED_GAIN * (MIN(need, MOST_NEED) - steadier->need);
        if (steadier->need >= LEAST_NEED) {
            correct_lines(steadier, fields, picture, means);
            report_jitter(steadier, means->jitters);
        }
    }
    steadier->analog = steadier->need > (steadier->analog ? LEAST_NEED : CERTAIN_NEED);
}
