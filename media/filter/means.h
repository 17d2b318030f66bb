/*
 * A running mean of every block of a camera's picture, and the test of whether a block differs
 * from its mean by more than the noise explains. Blocks are numbered row by row.
 *
 * A variance here is a share of the noise's: 1 for a single picture, less for a mean of several.
 */
#pragma once

#include "common/util.h"
#include "media/filter/noise.h"
#include "media/filter/nv12.h"
#include "media/filter/shimmer.h"

enum change {
    CHANGE_NONE,
    CHANGE_SUSPECTED, /* noise does this now and then */
    CHANGE_CERTAIN,
};

struct means {
    const struct kernels *kernels;
    int columns, count;
    struct block_mean *blocks;
    float *variances;
    float least_variance; /* that a mean reaches at the present frame rate */
    struct noise noise;
    struct shimmer *shimmers;
    float *jitters;   /* for each row of blocks: the mean square shift left in the latest picture */
    bool shimmer_due; /* they learn from the next picture that is added */
};

/* Rows and columns of blocks, with both ends. */
struct block_area {
    int left, top, right, bottom;
};

static inline struct block_area means_around(const struct means *means, int block, int reach)
{
    int x = block % means->columns, y = block / means->columns;
    return (struct block_area){MAX(x - reach, 0), MAX(y - reach, 0),
                               MIN(x + reach, means->columns - 1),
                               MIN(y + reach, means->count / means->columns - 1)};
}

/* For pictures of this one's size. Every block must then be restarted. */
void means_open(struct means *means, const AVFrame *picture);
/* Safe on a zeroed struct. */
void means_close(struct means *means);

/* Learns about the noise and the shimmer from a picture that has not been added yet. */
void means_measure_noise(struct means *means, const AVFrame *picture);

/* Adds a picture with at least that weight, and stores an enum change for each block. */
void means_add(struct means *means, const AVFrame *picture, float least_gain, uint8_t *changes);

/* The mean square by which noise seldom makes a block's cells differ between two pictures. */
float means_change_limit(const struct means *means);

/* The variance, in squared levels, that the jitter left in the latest picture gives a block. */
float means_jitter_variance(const struct means *means, int block);

/* Forgets a block's past: its mean becomes picture's. */
void means_restart(struct means *means, int block, const AVFrame *picture);

/* How far a block's mean has left picture, which has the given variance. Certain is far beyond
 * noise. */
enum change means_drift(struct means *means, int block, const AVFrame *picture, float variance);

/* The mean luma of each quarter of a block, in levels. */
struct quarters {
    float levels[4];
};

struct quarters means_quarters(const struct means *means, int block);

void means_render(const struct means *means, int block, AVFrame *picture);
