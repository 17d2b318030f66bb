#include "media/detect/shake.h"

#include <math.h>

#define SAMPLES       320
#define LEAST_SLOPE   0.4F
#define LEAST_SHIFT   0.08F
#define MOST_SHIFT    6.0F
#define LEAST_REGIONS 7
#define PASSES        4

struct samples {
    int count;
    unsigned regions; /* a bit for each sixteenth of the picture that has given one */
    float across[SAMPLES], down[SAMPLES], residual[SAMPLES];
};

static void take_samples(struct samples *samples, const struct grid *grid, const float *residual)
{
    int count = 0;
    samples->regions = 0;
    for (int i = 0; i < MIN(3 * SAMPLES, grid->count) && count < SAMPLES; i++) {
        int cell = grid_scatter(grid, i);
        samples->across[count] = grid->across[cell];
        samples->down[count] = grid->down[cell];
        samples->residual[count] = residual[cell];
        if (fabsf(grid->across[cell]) + fabsf(grid->down[cell]) <= LEAST_SLOPE)
            continue;
        samples->regions |=
            1U << (4 * cell / grid->count * 4 + cell % grid->columns * 4 / grid->columns);
        count++;
    }
    samples->count = count;
}

/* A step of reweighted least squares, in which no edge counts for much more than another. */
static struct shake refine(const struct samples *samples, struct shake shake, float *misfit)
{
    float xx = 1, xy = 0, yy = 1, xr = 0, yr = 0, total = 0;
#pragma omp simd reduction(+ : xx, xy, yy, xr, yr, total)
    for (int i = 0; i < samples->count; i++) {
        float x = samples->across[i], y = samples->down[i], r = samples->residual[i];
        float slope = fabsf(x) + fabsf(y) + 1, error = fabsf(r - shake.x * x - shake.y * y);
        float weight = 1 / (slope * (error + 0.2F * slope));
        xx += weight * x * x, xy += weight * x * y, yy += weight * y * y;
        xr += weight * x * r, yr += weight * y * r;
        total += error / (slope + error);
    }
    *misfit = total;
    float determinant = xx * yy - xy * xy;
    return (struct shake){(xr * yy - yr * xy) / determinant, (yr * xx - xr * xy) / determinant};
}

struct shake shake_measure(const struct grid *grid, const float *residual)
{
    struct samples samples;
    take_samples(&samples, grid, residual);
    /* If only one thing has edges, it is the thing that has shifted. */
    if (__builtin_popcount(samples.regions) < LEAST_REGIONS)
        return (struct shake){0};
    float before, after = 0;
    struct shake shake = refine(&samples, (struct shake){0}, &before);
    if (hypotf(shake.x, shake.y) < LEAST_SHIFT)
        return (struct shake){0};
    for (int pass = 1; pass < PASSES; pass++)
        shake = refine(&samples, shake, &after);
    return after < 0.95F * before && hypotf(shake.x, shake.y) < MOST_SHIFT ? shake
                                                                           : (struct shake){0};
}
