/*
 * Explains a picture's difference from the background as a change of light. Three kinds are tried:
 * a tone curve for the whole picture (exposure, the main lights), an offset for each row (hum), and
 * a gain that varies smoothly (cloud, a lamp). All use medians, which a moving object does not
 * affect.
 */
#pragma once

#include "media/detect/grid.h"

struct light;

/* For grids of this one's size. */
struct light *light_new(const struct grid *grid);
/* Takes NULL. */
void light_free(struct light *light);

/*
 * Sets lit to the model in the light of the picture, which is the model plus residual, and takes as
 * much out of the residual. Sets doubt to how wrong lit may be. Hidden cells are not used. All are
 * planes; noise is the standard deviation of a cell. Returns whether the light has changed.
 */
bool light_match(struct light *light, const float *model, const uint8_t *hidden, float noise,
                 float *lit, float *residual, float *doubt);
