/* Which zones each cell of a grid is in, and whether motion counts there. */
#pragma once

#include "media/detect/detection.h"

#define ZONES_WATCHED (UINT32_C(1) << POLYGONS_MAX) /* the bits below it are the zones */

/* A new array, row by row, which the caller frees. A masked cell has no bits at all. */
uint32_t *zones_map(const struct detect_settings *settings, int columns, int rows);
