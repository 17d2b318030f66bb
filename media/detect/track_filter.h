/* Confirms a track as a real object, and not rain, leaves or light, by how it behaves. */
#pragma once

#include "media/detect/tracks.h"

#include <math.h>

/* In cells. */
static inline float track_point_distance(const struct track_point *a, const struct track_point *b)
{
    return hypotf(a->x - b->x, a->y - b->y);
}

/* The track has a blob. watched is how long the scene has been known. */
bool track_filter_confirms(const struct track *track, int64_t watched, float strictness);
