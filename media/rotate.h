/* Turns a picture upright, as players do with a phone's video. */
#pragma once

#include "media/frame.h"

#define DISPLAY_MATRIX_SIZE (9 * sizeof(int32_t))

/* What is done to the picture, in this order. All false leaves it as it is. */
struct rotation {
    bool transpose; /* rows become columns */
    bool mirror, upside_down;
};

/* From a display matrix, to the nearest quarter turn. */
struct rotation rotation_from_matrix(const int32_t *matrix);

static inline bool rotation_is_none(struct rotation rotation)
{
    return !rotation.transpose && !rotation.mirror && !rotation.upside_down;
}

/* Replaces *picture with a turned one. Returns false, and leaves it, if its format is unknown. */
bool picture_rotate(AVFrame **picture, struct rotation rotation);
