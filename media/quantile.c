#include "media/quantile.h"

#include <libavutil/macros.h>

float quantile(float *values, int count, float share)
{
    if (count == 0)
        return 0;
    int wanted = MIN((int)(count * share), count - 1);
    for (int low = 0, high = count; high - low > 1;) {
        float pivot = values[wanted];
        int below = low, equal = 0;
        for (int i = low; i < high; i++) {
            FFSWAP(float, values[i], values[below]);
            equal += values[below] == pivot;
            below += values[below] < pivot;
        }
        if (wanted < below) {
            high = below;
        } else if (wanted < below + equal) {
            return pivot;
        } else {
            for (int i = low = below; i < high; i++) {
                FFSWAP(float, values[i], values[low]);
                low += !(values[low] > pivot);
            }
        }
    }
    return values[wanted];
}
