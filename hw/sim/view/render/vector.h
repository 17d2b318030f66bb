/* Places and directions in metres (x to the right, y up, z away), and colours in linear light. */
#pragma once

#include <math.h>

/* Red, green and blue if it is a colour. The fourth element is 0. */
typedef float vector __attribute__((vector_size(16)));

#define V(x, y, z)  ((vector){x, y, z, 0})
#define GREY(level) V(level, level, level)

enum {
    X,
    Y,
    Z
};

static inline float dot(vector a, vector b)
{
    vector products = a * b;
    return products[X] + products[Y] + products[Z];
}

static inline vector cross(vector a, vector b)
{
    return V(a[Y] * b[Z] - a[Z] * b[Y], a[Z] * b[X] - a[X] * b[Z], a[X] * b[Y] - a[Y] * b[X]);
}

static inline vector unit(vector a)
{
    return a * (1 / sqrtf(dot(a, a) + 1e-12F));
}

static inline vector mix(vector a, vector b, float share)
{
    return a + (b - a) * share;
}

static inline float saturate(float value)
{
    return value < 0 ? 0 : value > 1 ? 1 : value;
}
