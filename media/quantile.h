/* Order statistics, which outliers cannot move. */
#pragma once

#include "common/util.h"

#include <math.h>

/* The value that has this share (0 to 1) of the others below it, or 0 of none. Reorders values. */
float quantile(float *values, int count, float share);

static inline float median_of_3(float a, float b, float c)
{
    float low = a < b ? a : b, high = a > b ? a : b;
    float capped = high < c ? high : c;
    return low > capped ? low : capped;
}

/* Branchless: it is the median of the three threes' greatest low, middle median and least high. */
static inline float median_of_9(const float v[9])
{
    float low = -INFINITY, high = INFINITY, middles[3];
#pragma GCC unroll 3
    for (int i = 0; i < 3; i++, v += 3) {
        low = MAX(low, MIN(MIN(v[0], v[1]), v[2]));
        high = MIN(high, MAX(MAX(v[0], v[1]), v[2]));
        middles[i] = median_of_3(v[0], v[1], v[2]);
    }
    return median_of_3(low, median_of_3(middles[0], middles[1], middles[2]), high);
}
