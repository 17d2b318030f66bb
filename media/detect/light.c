#include "media/detect/light.h"

#include "media/quantile.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define BLACK      16.0F
#define DIMMEST    5.0F /* levels above black; a gain means little below this */
#define TILE_SIDE  5
#define SHARP_STEP 0.42F /* between the gains of neighbouring tiles */

#define KNOT_SPACING 16
#define KNOTS        (256 / KNOT_SPACING + 1)
#define KNOT_SAMPLES 48
#define KNOT_QUORUM  8
#define TONE_SAMPLES 700

#define SLIGHT 0.5F /* levels; a smaller change is left for the background to learn */
#define ROUNDS 3

/* Doubt, as shares of a change, of its difference from the next tile, and of the contrast. */
#define DOUBT_OF_CHANGE   0.06F
#define DOUBT_OF_CLIPPED  0.4F
#define DOUBT_OF_GRADIENT 0.3F
#define DOUBT_OF_CONTRAST 0.08F
#define NEARLY_CLIPPED    215.0F

struct light {
    const struct grid *grid;
    struct tiling tiling;
    float *gains, *smooth_gains; /* for each tile */
    int *tile_samples;           /* nine cells of each tile */
    float *line;                 /* a value for each row, or for each column of each row of tiles */
    float *seen;                 /* the residual, guessed where it is hidden */
    float *trial, *best;
};

struct evidence {
    const float *model, *residual;
    float least; /* the change that is worth explaining */
};

struct light *light_new(const struct grid *grid)
{
    struct light *light = xcalloc(1, sizeof(*light));
    light->grid = grid;
    light->tiling = grid_tiling(grid, TILE_SIDE);
    light->gains = xcalloc(light->tiling.count, sizeof(float));
    light->smooth_gains = xcalloc(light->tiling.count, sizeof(float));
    light->tile_samples = xcalloc(9 * (size_t)light->tiling.count, sizeof(int));
    for (int i = 0; i < 9 * light->tiling.count; i++) {
        struct area tile = grid_tile(grid, light->tiling, i / 9);
        int x = tile.left + (tile.right - tile.left - 1) * (i % 3) / 2;
        int y = tile.top + (tile.bottom - tile.top - 1) * (i / 3 % 3) / 2;
        light->tile_samples[i] = y * grid->columns + x;
    }
    light->line = xcalloc(MAX(grid->rows, grid->columns * light->tiling.rows), sizeof(float));
    light->trial = grid_new_plane(grid);
    light->best = grid_new_plane(grid);
    light->seen = grid_new_plane(grid);
    return light;
}

void light_free(struct light *light)
{
    if (!light)
        return;
    free(light->gains);
    free(light->smooth_gains);
    free(light->tile_samples);
    free(light->line);
    free(light->trial);
    free(light->best);
    free(light->seen);
    free(light);
}

static float brightness(float level)
{
    return MAX(level - BLACK, DIMMEST);
}

/* Each fit fills light->trial, or returns false if it explains nothing. */

static bool fit_tones(struct light *light, const struct evidence *evidence)
{
    float samples[KNOTS][KNOT_SAMPLES], gains[KNOTS + 1];
    int counts[KNOTS] = {0}, cells = light->grid->count;
    for (int i = 0; i < TONE_SAMPLES; i++) {
        int cell = grid_scatter(light->grid, i);
        float level = evidence->model[cell];
        int knot = CLAMP((int)(level / KNOT_SPACING + 0.5F), 0, KNOTS - 1);
        if (counts[knot] < KNOT_SAMPLES)
            samples[knot][counts[knot]++] = evidence->residual[cell] / brightness(level);
    }
    for (int knot = 0; knot < KNOTS; knot++)
        gains[knot] = quantile(samples[knot], counts[knot], 0.5F);
    for (int knot = 0; knot < KNOTS; knot++) {
        int nearest = -KNOTS;
        for (int other = 0; other < KNOTS; other++)
            if (counts[other] >= KNOT_QUORUM && abs(other - knot) < abs(nearest - knot))
                nearest = other;
        gains[knot] = nearest < 0 ? 0 : gains[nearest];
    }
    gains[KNOTS] = gains[KNOTS - 1];

    for (int cell = 0; cell < cells; cell++) {
        float level = evidence->model[cell], place = level / KNOT_SPACING;
        int knot = CLAMP((int)place, 0, KNOTS - 1);
        light->trial[cell] =
            (gains[knot] + (gains[knot + 1] - gains[knot]) * (place - knot)) * brightness(level);
    }
    return true;
}

/* A hum bar spans the whole row, and a vehicle does not: the row's thirds must agree. */
static float row_change(const float *residual, const float *model, int columns, bool as_gain)
{
    float low = INFINITY, high = -INFINITY, thirds[3];
    int step = (columns << 8) / 27;
    for (int third = 0; third < 3; third++) {
        float samples[9];
        for (int i = 0; i < 9; i++) {
            int x = (9 * third + i) * step >> 8;
            samples[i] = as_gain ? residual[x] / brightness(model[x]) : residual[x];
        }
        thirds[third] = median_of_9(samples);
        low = MIN(low, thirds[third]), high = MAX(high, thirds[third]);
    }
    float most = 2 * median_of_3(low, high, 0);
    return median_of_3(median_of_3(thirds[0], thirds[1], thirds[2]), most, 0);
}

static bool fit_rows(struct light *light, const struct evidence *evidence, bool as_gains)
{
    int columns = light->grid->columns, rows = light->grid->rows;
    bool any = false;
    for (int y = 0; y < rows; y++) {
        const float *model = evidence->model + y * columns;
        light->line[y] = row_change(evidence->residual + y * columns, model, columns, as_gains);
        any |= fabsf(light->line[y]) * (as_gains ? brightness(model[columns / 2]) : 1) >
               evidence->least;
    }
    for (int y = 0; any && y < rows; y++) {
        float *trial = light->trial + y * columns;
        float gain = as_gains ? light->line[y] : 0, offset = as_gains ? 0 : light->line[y];
        const float *model = evidence->model + y * columns;
#pragma omp simd
        for (int x = 0; x < columns; x++)
            trial[x] = gain * brightness(model[x]) + offset;
    }
    return any;
}

static bool fit_row_offsets(struct light *light, const struct evidence *evidence)
{
    return fit_rows(light, evidence, false);
}

static bool fit_row_gains(struct light *light, const struct evidence *evidence)
{
    return fit_rows(light, evidence, true);
}

/* Where a cell lies between the centres of two tiles: the first's number, and a fraction. */
static float between_tiles(int cell, int cells, int tiles, int *first, int *second)
{
    float place = (cell + 0.5F) * tiles / cells - 0.5F;
    *first = CLAMP((int)place, 0, MAX(tiles - 2, 0));
    *second = MIN(*first + 1, tiles - 1);
    return place - *first;
}

static void spread_gains(struct light *light, const float *model)
{
    int columns = light->grid->columns, rows = light->grid->rows, a, b;
    struct tiling tiling = light->tiling;
    for (int x = 0; x < columns; x++) {
        float share = between_tiles(x, columns, tiling.columns, &a, &b);
        for (int row = 0; row < tiling.rows; row++) {
            const float *gains = light->smooth_gains + row * tiling.columns;
            light->line[row * columns + x] = gains[a] + (gains[b] - gains[a]) * share;
        }
    }
    for (int y = 0; y < rows; y++) {
        float share = between_tiles(y, rows, tiling.rows, &a, &b);
        const float *upper = light->line + a * columns, *lower = light->line + b * columns;
        const float *levels = model + y * columns;
        float *out = light->trial + y * columns;
#pragma omp simd
        for (int x = 0; x < columns; x++)
            out[x] = (upper[x] + (lower[x] - upper[x]) * share) * brightness(levels[x]);
    }
}

/* From 0 to 1. */
static float gain_step(float a, float b)
{
    return fabsf(a - b) / MAX(1 + MAX(a, b), 0.05F);
}

/* Light has soft edges. A sharp step between tiles' gains is an object, so it is removed. */
static void ignore_objects(struct light *light)
{
    struct tiling tiling = light->tiling;
    float *gains = light->smooth_gains;
    bool has_step = false;
    for (int tile = 0; tile < tiling.count && !has_step; tile++)
        has_step =
            (tile % tiling.columns > 0 && gain_step(gains[tile], gains[tile - 1]) > SHARP_STEP) ||
            (tile >= tiling.columns &&
             gain_step(gains[tile], gains[tile - tiling.columns]) > SHARP_STEP);
    if (!has_step)
        return;
    float usual = quantile(light->gains, tiling.count, 0.5F);
    for (int tile = 0; tile < tiling.count; tile++)
        if (gain_step(gains[tile], usual) > SHARP_STEP / 2)
            gains[tile] = usual;
}

static bool fit_tiles(struct light *light, const struct evidence *evidence)
{
    struct tiling tiling = light->tiling;
    float samples[9];
    for (int tile = 0; tile < tiling.count; tile++) {
        const int *cells = light->tile_samples + 9 * tile;
        for (int i = 0; i < 9; i++)
            samples[i] = evidence->residual[cells[i]] / brightness(evidence->model[cells[i]]);
        light->gains[tile] = median_of_9(samples);
    }
    bool any = false;
    for (int y = 0, tile = 0; y < tiling.rows; y++) {
        int up = y > 0 ? -tiling.columns : 0, down = y < tiling.rows - 1 ? tiling.columns : 0;
        for (int x = 0; x < tiling.columns; x++, tile++) {
            const float *g = light->gains + tile;
            int left = -(x > 0), right = x < tiling.columns - 1;
            float gain = median_of_9((float[]){g[up + left], g[up], g[up + right], g[left], g[0],
                                               g[right], g[down + left], g[down], g[down + right]});
            light->smooth_gains[tile] = gain;
            float level = evidence->model[light->tile_samples[9 * tile + 4]];
            any |= fabsf(gain) * brightness(level) > evidence->least;
        }
    }
    if (!any)
        return false;
    ignore_objects(light);
    spread_gains(light, evidence->model);
    return true;
}

/* How much of the residual the trial takes away. */
static float benefit(const struct light *light, const float *residual)
{
    const float *trial = light->trial;
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int cell = 0; cell < light->grid->count; cell++)
        sum += fabsf(residual[cell]) - fabsf(residual[cell] - trial[cell]);
    return sum;
}

typedef bool fit(struct light *light, const struct evidence *evidence);

/* Leaves the most helpful explanation in light->best, and returns which it is; or NULL. */
static fit *choose(struct light *light, const struct evidence *evidence)
{
    static fit *const fits[] = {fit_tiles, fit_row_offsets, fit_row_gains, fit_tones};
    fit *chosen = NULL;
    float most = 0;
    for (size_t i = 0; i < ARRAY_LEN(fits); i++) {
        /* The first two show whether anything has changed. */
        if ((i >= 2 && !chosen) || !fits[i](light, evidence))
            continue;
        float gained = benefit(light, evidence->residual);
        /* The tiles can mimic the others, but less exactly. */
        if (gained > (chosen == fit_tiles ? 0.9F : 1) * most) {
            most = gained;
            chosen = fits[i];
            FFSWAP(float *, light->trial, light->best);
        }
    }
    return chosen;
}

/* Behind an object, the light is taken to run evenly from one side to the other. */
static void guess_hidden(const uint8_t *hidden, const float *model, float *row, int columns)
{
    for (const uint8_t *run = hidden; (run = memchr(run, true, columns - (run - hidden)));) {
        int first = run - hidden, end = first;
        while (end < columns && hidden[end])
            end++;
        int left = first > 0 ? first - 1 : end, right = end < columns ? end : left;
        float from = left < columns ? row[left] / brightness(model[left]) : 0;
        float to = right < columns ? row[right] / brightness(model[right]) : 0;
        for (int x = first; x < end; x++)
            row[x] =
                (from + (to - from) * (x - first + 1) / (end - first + 1)) * brightness(model[x]);
        run = hidden + end;
    }
}

/* Where a gain varies, it may do so more finely than the tiles can follow. */
static void doubt_gradients(struct light *light, const float *lit, float *doubt)
{
    int columns = light->grid->columns, rows = light->grid->rows;
    float *gains = light->trial;
#pragma omp simd
    for (int i = 0; i < light->grid->count; i++)
        gains[i] = light->best[i] / brightness(lit[i]);
    int reach = MIN(TILE_SIDE, columns / 2);
    for (int y = 0; y < rows; y++) {
        const float *row = gains + y * columns, *above = gains + MAX(y - reach, 0) * columns;
        const float *below = gains + MIN(y + reach, rows - 1) * columns;
        for (int x = 0; x < columns; x++) {
            float across = row[MIN(x + reach, columns - 1)] - row[MAX(x - reach, 0)];
            doubt[y * columns + x] += DOUBT_OF_GRADIENT * brightness(lit[y * columns + x]) *
                                      (fabsf(across) + fabsf(below[x] - above[x]));
        }
    }
}

/* No explanation is exact; least of all at edges, and in highlights that the camera clips. */
static void doubt_change(const struct grid *grid, const float *model, const float *lit,
                         float *doubt)
{
    int columns = grid->columns, count = grid->count;
#pragma omp simd
    for (int i = 0; i < count; i++) {
        float before = brightness(model[i]), after = brightness(lit[i]);
        float brighter = before > after ? before : after;
        float share = brighter + BLACK > NEARLY_CLIPPED ? DOUBT_OF_CLIPPED : DOUBT_OF_CHANGE;
        doubt[i] += share * fabsf(lit[i] - model[i]) * (0.25F + 0.75F * after / brighter);
    }
#pragma omp simd
    for (int i = columns; i < count - columns; i++) {
        float before = brightness(model[i]), after = brightness(lit[i]);
        float change = fabsf(after - before) / (before > after ? before : after);
        doubt[i] += DOUBT_OF_CONTRAST * change *
                    (plane_contrast(lit, i, columns) + 0.3F * plane_contrast(model, i, columns));
    }
    plane_raise_borders(grid, doubt);
}

bool light_match(struct light *light, const float *model, const uint8_t *hidden, float noise,
                 float *lit, float *residual, float *doubt)
{
    int columns = light->grid->columns, count = light->grid->count, round = 0;
    float *seen = light->seen;
    memcpy(lit, model, count * sizeof(*lit));
    memcpy(seen, residual, count * sizeof(*seen));
    memset(doubt, 0, count * sizeof(*doubt));
    for (int row = 0; row < count; row += columns)
        guess_hidden(hidden + row, lit + row, seen + row, columns);

    struct evidence evidence = {lit, seen, SLIGHT + noise};
    for (fit *chosen; round < ROUNDS && (chosen = choose(light, &evidence)); round++) {
        if (chosen == fit_tiles)
            doubt_gradients(light, lit, doubt);
        const float *best = light->best;
#pragma omp simd
        for (int i = 0; i < count; i++) {
            float added = median_of_3(best[i], -lit[i], UINT8_MAX - lit[i]);
            lit[i] += added;
            seen[i] -= added;
            residual[i] -= added;
        }
    }
    if (round > 0)
        doubt_change(light->grid, model, lit, doubt);
    return round > 0;
}
