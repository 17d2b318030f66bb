/*
 * The pass over a raw picture that feeds the detectors and the filter: it brings any layout to
 * NV12, burns in the privacy masks and sums the luma in cells. One thread makes every call.
 */
#pragma once

#include "media/detect/detector.h"
#include "media/frame.h"
#include "media/shape.h"

struct analyser;

struct analyser *analyser_new(void);
/* Takes NULL. */
void analyser_free(struct analyser *analyser);

/* Copies the masks, which apply from the next picture. */
void analyser_set_privacy_masks(struct analyser *analyser, const struct polygons *masks);

/*
 * Takes any size and pixel format, which may change at any time. The caller owns *picture: NV12 of
 * even size, with the source's tags and the privacy masks. Its luma still holds both fields, its
 * chroma only the first. Beyond its width and height, the edges are repeated to fill whole blocks.
 */
int analyser_prepare(struct analyser *analyser, const AVFrame *source, AVFrame **picture,
                     struct error *err);

/* A prepared picture as the detectors see it, valid until the next call. It has no motion map. */
struct detector_picture analyser_sum_cells(struct analyser *analyser, const AVFrame *picture);
