/* Measures how far the whole picture has shifted from the background. */
#pragma once

#include "media/detect/grid.h"

/* In eighths of a cell. The picture exceeds the background by x * across + y * down. */
struct shake {
    float x, y;
};

/* residual is the picture less the background. Zero unless a shift explains much of it. */
struct shake shake_measure(const struct grid *grid, const float *residual);
