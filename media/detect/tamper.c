#include "media/detect/tamper.h"

#include "common/clock.h"
#include "media/quantile.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define CHECK_INTERVAL (450 * MILLISECOND) /* the pictures in between are averaged */
#define ALARM_DELAY    (1800 * MILLISECOND)
#define ADOPTION_DELAY (60 * SECOND) /* after which a moved view becomes the normal one */
#define LEARNING_SHARE 0.03F         /* for each check */
#define FAMILIAR       2 /* checks in which a new view must be recognised before it counts */
#define HISTORY        8 /* checks */

#define TILES_ACROSS  10
#define NOISE_SAMPLES 400
#define NOISE_RISE    1.03F /* for each check */
#define MOST_TILES    400
#define LIKENESS      0.45F

/* Levels between cells. A faint pattern counts unless noise, hum or rain hides it. */
#define FAINT_DETAIL 0.7F
#define CLEAR_DETAIL 2.0F

/* Of the noise in fine_detail(): four times what it adds to a square. */
#define NOISE_DETAIL 0.03F
/* Of the same: with less fine detail than this, focus cannot be judged. */
#define HIDDEN_DETAIL 0.25F

/* Shares of the patterned tiles that are recognised, and of the usual sharpness. */
#define LOST      0.25F
#define FOUND     0.45F
#define BLURRED   0.7F
#define REFOCUSED 0.8F

#define FADED 0.15F /* of the usual contrast */

/* Blur lowers both. Dim light lowers only the first, and swaying leaves can lower the second. */
struct focus {
    float detail;    /* fine detail, in levels; 0 if noise hides it */
    float sharpness; /* the same over as much of the view's coarse pattern as shows */
};

struct tamper {
    const struct grid *grid;
    struct tiling tiling;
    float *view, *recent; /* planes: the view as it should be, and the mean since the last check */
    int pictures, familiar;
    bool started;
    int64_t checked_at, suspected_at;
    struct focus usual_focus;
    float usual_contrast, noise;
    float contrasts[HISTORY];        /* while all was well, the latest first */
    float curvatures[NOISE_SAMPLES]; /* of scattered cells, in the last picture */
    const char *suspicion;
    bool alarmed;
};

struct tile_match {
    float view[2], recent[2], both[2]; /* mean products of differences, across and down */
    float fine;
};

struct comparison {
    bool patterned;   /* the view has enough in it to be recognised */
    float recognised; /* share of tiles */
    float contrast;   /* of the recent picture's livelier tiles, in levels between cells */
    struct focus focus;
};

struct tamper *tamper_new(const struct grid *grid)
{
    struct tamper *tamper = xcalloc(1, sizeof(*tamper));
    tamper->grid = grid;
    tamper->tiling = grid_tiling(grid, MAX(MAX(grid->columns, grid->rows) / TILES_ACROSS, 5));
    tamper->view = grid_new_plane(grid);
    tamper->recent = grid_new_plane(grid);
    return tamper;
}

void tamper_free(struct tamper *tamper)
{
    if (!tamper)
        return;
    free(tamper->view);
    free(tamper->recent);
    free(tamper);
}

static struct tile_match match_tile(const struct tamper *tamper, struct area tile)
{
    struct tile_match match = {0};
    int columns = tamper->grid->columns;
    float share = 1.0F / ((tile.right - tile.left - 1) * (tile.bottom - tile.top - 1));
    for (int axis = 0; axis < 2; axis++) {
        int next = axis ? columns : 1;
        float view = 0, recent = 0, both = 0;
        for (int y = tile.top; y < tile.bottom - 1; y++) {
            for (int i = y * columns + tile.left; i < y * columns + tile.right - 1; i++) {
                float a = tamper->view[i + next] - tamper->view[i];
                float b = tamper->recent[i + next] - tamper->recent[i];
                view += a * a, recent += b * b, both += a * b;
            }
        }
        match.view[axis] = view * share, match.recent[axis] = recent * share;
        match.both[axis] = both * share;
    }
    return match;
}

static inline float curvature(const uint16_t *sum, ptrdiff_t stride)
{
    return 4 * sum[0] - sum[-1] - sum[1] - sum[-stride] - sum[stride];
}

/* The mean square of the curvature of the fine sums, in squared levels. */
static float fine_detail(const struct grid *grid, struct area tile)
{
    ptrdiff_t stride = grid->fine_stride;
    int left = 2 * tile.left + 1, right = 2 * tile.right - 1, count = 0;
    float sum = 0;
    for (int y = 2 * tile.top + 1; y < 2 * tile.bottom - 1; y++, count += right - left) {
        const uint16_t *row = grid->fine + y * stride;
#pragma omp simd reduction(+ : sum)
        for (int x = left; x < right; x++) {
            float curve = curvature(row + x, stride);
            sum += curve * curve;
        }
    }
    return sum / (count * 16 * 16);
}

/* In levels, at the first of a cell's fine sums that is not on the picture's edge. */
static float cell_curvature(const struct grid *grid, int cell)
{
    int x = MAX(2 * (cell % grid->columns), 1), y = MAX(2 * (cell / grid->columns), 1);
    return curvature(grid->fine + y * grid->fine_stride + x, grid->fine_stride) / 16;
}

/*
 * How much noise adds to fine_detail(), going by how the curvature has changed since the last
 * picture. Hum and flicker, which change whole rows, have almost no curvature.
 */
static float fine_noise(const struct tamper *tamper)
{
    const float variance_per_quartile = 9.85F; /* of a square, if noise is normal */
    if (tamper->pictures < 2)
        return INFINITY;
    const struct grid *grid = tamper->grid;
    float squares[NOISE_SAMPLES];
    int count = 0;
    for (int i = 0; i < NOISE_SAMPLES; i++) {
        int cell = grid_scatter(grid, i);
        float change = cell_curvature(grid, cell) - tamper->curvatures[i];
        squares[count] = change * change / 2;
        float slope = fabsf(grid->across[cell]) + fabsf(grid->down[cell]);
        count += squares[count] > 0 && slope < 1; /* shake does nothing where it is flat */
    }
    return variance_per_quartile * quantile(squares, count, 0.25F);
}

/* It is no more than the plainest tiles' detail, which shake and movement do not add to. */
static void measure_noise(struct tamper *tamper, const struct tile_match *matches)
{
    float fine[MOST_TILES];
    int count = 0;
    for (int tile = 0; tile < tamper->tiling.count; tile++) {
        fine[count] = matches[tile].fine;
        count += fine[count] > 0.05F;
    }
    float noise = fminf(quantile(fine, count, 0.1F), fine_noise(tamper));
    /* Too much would make the picture seem blurred, so it may only rise slowly. */
    tamper->noise = tamper->started ? fminf(noise, NOISE_RISE * tamper->noise + 0.1F) : noise;
}

static struct focus measure_focus(const struct tamper *tamper, const struct tile_match *matches)
{
    float views[MOST_TILES], details[MOST_TILES], ratios[MOST_TILES];
    int tiles = tamper->tiling.count, count = 0;
    for (int tile = 0; tile < tiles; tile++)
        views[tile] = matches[tile].view[0] + matches[tile].view[1];
    float least = MAX(0.5F * quantile(views, tiles, 0.7F), FAINT_DETAIL * FAINT_DETAIL);
    float shown[MOST_TILES];
    for (const struct tile_match *match = matches; match < matches + tiles; match++) {
        float view = match->view[0] + match->view[1], both = match->both[0] + match->both[1];
        if (view <= least)
            continue;
        shown[count] = MAX(fabsf(both) / sqrtf(view), 0.1F);
        details[count] = sqrtf(MAX(match->fine - tamper->noise, 0.01F));
        ratios[count] = details[count] / shown[count];
        count++;
    }
    struct focus focus = {quantile(details, count, 0.5F), quantile(ratios, count, 0.5F)};
    float expected =
        MAX(focus.detail, tamper->usual_focus.sharpness * quantile(shown, count, 0.5F));
    bool visible = expected * expected > HIDDEN_DETAIL * tamper->noise;
    return count >= 3 && visible ? focus : (struct focus){0};
}

/* The two directions are counted separately, because a pan does not move horizontal lines. */
static void vote(const struct tamper *tamper, const struct tile_match *matches, int axis,
                 struct comparison *result)
{
    int count = tamper->tiling.count, patterned = 0, clear = 0, recognised = 0;
    /* Small tiles are more often alike by chance. */
    float likeness = MAX(LIKENESS, 3.2F / sqrtf((float)tamper->grid->count / count));
    float least = CLAMP(NOISE_DETAIL * tamper->noise, FAINT_DETAIL * FAINT_DETAIL,
                        CLEAR_DETAIL * CLEAR_DETAIL);
    for (const struct tile_match *match = matches; match < matches + count; match++) {
        float view = match->view[axis], recent = match->recent[axis];
        bool alike = fabsf(match->both[axis]) > likeness * sqrtf(view * recent);
        bool drowned = !alike && view < CLEAR_DETAIL * CLEAR_DETAIL && recent > 2 * view;
        if (view < least || drowned)
            continue;
        patterned++;
        clear += view >= CLEAR_DETAIL * CLEAR_DETAIL;
        recognised += alike;
    }
    /* A few faint patterns may be only what a moving object left in the view. */
    bool enough = patterned > MAX(count / 3, MIN(count / 2, 6));
    if (!enough && clear < MAX(count / 8, 3))
        return;
    result->patterned |= enough;
    result->recognised = MIN(result->recognised, (float)recognised / patterned);
}

static struct comparison compare(struct tamper *tamper)
{
    int count = tamper->tiling.count;
    struct tile_match matches[MOST_TILES];
    float contrasts[MOST_TILES];
    for (int tile = 0; tile < count; tile++) {
        struct area area = grid_tile(tamper->grid, tamper->tiling, tile);
        matches[tile] = match_tile(tamper, area);
        matches[tile].fine = fine_detail(tamper->grid, area);
        contrasts[tile] = matches[tile].recent[0] + matches[tile].recent[1];
    }
    measure_noise(tamper, matches);
    struct comparison result = {
        .recognised = 1,
        .contrast = sqrtf(quantile(contrasts, count, 0.7F)),
        .focus = measure_focus(tamper, matches),
    };
    for (int axis = 0; axis < 2; axis++)
        vote(tamper, matches, axis, &result);
    return result;
}

static const char *diagnose(const struct tamper *tamper, const struct comparison *seen)
{
    bool suspected = tamper->suspicion;
    float least = suspected ? REFOCUSED : BLURRED;
    bool blurred = seen->focus.detail > 0 &&
                   seen->focus.detail < least * tamper->usual_focus.detail &&
                   seen->focus.sharpness < least * tamper->usual_focus.sharpness;
    if (!seen->patterned || tamper->familiar < FAMILIAR)
        return NULL;
    if (seen->recognised >= (suspected ? FOUND : LOST))
        return blurred ? "defocused" : NULL;
    /* If the view was already fading, or had almost no contrast, the cause is nightfall. */
    if (tamper->contrasts[2] < 0.6F * tamper->contrasts[HISTORY - 1] ||
        tamper->contrasts[HISTORY - 1] < FADED * tamper->usual_contrast)
        return NULL;
    if (seen->contrast < FADED * tamper->contrasts[HISTORY - 1] || seen->contrast < CLEAR_DETAIL)
        return "covered";
    return blurred && seen->recognised > LOST / 2 ? "defocused" : blurred ? "covered" : "moved";
}

/* 0 stands for unknown. */
static void follow(float *usual, float seen, float rise, float fall)
{
    if (seen > 0)
        *usual += (seen - *usual) * (*usual == 0 ? 1 : seen < *usual ? fall : rise);
}

static void learn(struct tamper *tamper, const struct comparison *seen, float share)
{
    float *view = tamper->view;
    const float *recent = tamper->recent;
#pragma omp simd
    for (int i = 0; i < tamper->grid->count; i++)
        view[i] += share * (recent[i] - view[i]);
    tamper->usual_contrast += share * (seen->contrast - tamper->usual_contrast);
    /* Slowly downwards, or a lens that is turned slowly would never be noticed. */
    float fall = tamper->familiar == FAMILIAR ? share / 4 : share;
    follow(&tamper->usual_focus.detail, seen->focus.detail, share, fall);
    follow(&tamper->usual_focus.sharpness, seen->focus.sharpness, share, fall);
    for (int i = HISTORY - 1; i >= 0; i--)
        tamper->contrasts[i] = i > 0 && share < 1 ? tamper->contrasts[i - 1] : seen->contrast;
}

static void check(struct tamper *tamper, int64_t now)
{
    struct comparison seen = compare(tamper);
    const char *cause = diagnose(tamper, &seen);
    if (cause && !tamper->suspicion)
        tamper->suspected_at = tamper->checked_at;
    int64_t lasted = now - tamper->suspected_at;
    bool adopted = cause && strcmp(cause, "moved") == 0 && lasted >= ADOPTION_DELAY;
    tamper->suspicion = adopted ? NULL : cause;
    tamper->alarmed = tamper->suspicion && lasted >= ALARM_DELAY;
    if (adopted || !seen.patterned || (!cause && seen.recognised < LOST)) {
        learn(tamper, &seen, 1);
        tamper->usual_focus = (struct focus){0};
        tamper->familiar = 0;
    } else if (!cause) {
        learn(tamper, &seen, tamper->familiar < FAMILIAR ? 0.5F : LEARNING_SHARE);
        tamper->familiar = MIN(tamper->familiar + 1, FAMILIAR);
    }
}

const char *tamper_look(struct tamper *tamper, int64_t now, int64_t *since)
{
    float *recent = tamper->recent, share = 1.0F / ++tamper->pictures;
    const float *level = tamper->grid->level;
#pragma omp simd
    for (int i = 0; i < tamper->grid->count; i++)
        recent[i] += share * (level[i] - recent[i]);
    if (!tamper->started || now - tamper->checked_at >= CHECK_INTERVAL) {
        check(tamper, now);
        tamper->started = true;
        tamper->checked_at = now;
        tamper->pictures = 0;
    }
    for (int i = 0; i < NOISE_SAMPLES && tamper->pictures > 0; i++)
        tamper->curvatures[i] = cell_curvature(tamper->grid, grid_scatter(tamper->grid, i));
    *since = tamper->suspected_at;
    return tamper->alarmed ? tamper->suspicion : NULL;
}
