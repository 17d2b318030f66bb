/*
 * Explains a picture's difference from the background as a change of light. Three kinds are tried:
 * a tone curve for the whole picture (exposure, the main lights), an offset for each row (hum), and
 * a gain that varies smoothly (cloud, a lamp). All rest on medians, which a visitor does not move.
 */
#pragma once

#include "media/detect/grid.h"

struct light;

/* For grids of this one's size. */
struct light *light_new(const struct grid *grid);
/* Takes NULL. */
void light_free(struct light *light);

/*
 * Relights lit to match the picture, which is lit plus residual, and takes as much out
 * of the residual. Cells where hidden is set are no evidence. Adds to doubt how wrong each cell of
 * lit may be. All are planes; noise is the standard deviation of a cell.
 */
void light_match(struct light *light, const uint8_t *hidden, float noise, float *lit,
                 float *residual, float *doubt);
