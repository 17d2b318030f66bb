/* Order statistics, which outliers cannot move. */
#pragma once

#include "common/util.h"

/* The value that has this share (0 to 1) of the others below it, or 0 of none. Reorders values. */
float quantile(float *values, int count, float share);

static inline float median_of_3(float a, float b, float c)
{
    float low = a < b ? a : b, high = a > b ? a : b;
    float capped = high < c ? high : c;
    return low > capped ? low : capped;
}

/* The median of the medians of three threes: nearly as robust as the median, and branchless. */
static inline float middle_of_9(const float v[9])
{
    return median_of_3(median_of_3(v[0], v[1], v[2]), median_of_3(v[3], v[4], v[5]),
                       median_of_3(v[6], v[7], v[8]));
}
