/*
 * The one pass over a raw picture that feeds the detectors and the filter: it brings any layout to
 * NV12, burns in the privacy masks, sums the luma in cells and measures the noise.
 * One thread makes every call.
 */
#pragma once

#include "media/frame.h"
#include "media/shape.h"

#define CELL_SIDE   4
#define CELL_PIXELS (CELL_SIDE * CELL_SIDE)

struct analysis {
    int64_t pts;
    /*
     * NV12 of even size, with the source's tags. Its luma still holds both fields, its chroma only
     * the first. The edges are repeated out to a multiple of 16 pixels.
     */
    const AVFrame *picture;

    /* The sum of each cell's luma, 0 to 4080. Cells cover the picture; the last may overhang it. */
    const uint16_t *sums;
    int columns, rows;
    int stride; /* in cells; a multiple of 16, and what lies beyond columns may be read */

    /*
     * Standard deviations from one picture to the next where nothing moves, in luma levels. They
     * are guessed from the first picture, good from the second, and then follow within seconds.
     */
    double noise;      /* of a pixel */
    double cell_noise; /* of a cell's mean: noise / 4 if the noise is white, more if it is coarse */

    const struct motion_map *motion_map; /* the source picture's, or NULL */
};

struct analyser;

struct analyser *analyser_new(void);
/* Takes NULL. */
void analyser_free(struct analyser *analyser);

/* Copies the masks, which apply from the next picture. */
void analyser_set_privacy_masks(struct analyser *analyser, const struct polygons *masks);

/*
 * Takes any size and pixel format, which may change at any time. What result points to lasts until
 * the next call, and its motion_map as long as source does.
 */
int analyser_run(struct analyser *analyser, const AVFrame *source, struct analysis *result,
                 struct error *err);
