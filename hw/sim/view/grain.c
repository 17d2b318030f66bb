#include "hw/sim/view/grain.h"

#include "hw/sim/view/render/random.h"

#include <math.h>

typedef uint8_t bytes16 __attribute__((vector_size(16), aligned(1), may_alias));

void grain_init(struct grain *grain, float luma, float chroma)
{
    uint32_t seed = 1;
    for (size_t i = 0; i < sizeof(grain->table); i++) {
        float bell = 0;
        for (int k = 0; k < 3; k++)
            bell += random_between(&seed, -1, 1);
        long level = lrintf(bell * (i % 2 ? chroma : luma));
        grain->table[i] = CLAMP(level, -GRAIN_PEAK, GRAIN_PEAK);
    }
}

void grain_add(const struct grain *grain, uint32_t seed, const uint8_t *from, uint8_t *to,
               int width)
{
    const uint8_t *noise = grain->table + 2 * (seed % GRAIN_PLACES);
    int x = 0, bytes = 2 * width;
#pragma GCC unroll 4
    for (; x + 16 <= bytes; x += 16)
        *(bytes16 *)(to + x) = *(const bytes16 *)(from + x) + *(const bytes16 *)(noise + x);
    for (; x < bytes; x++)
        to[x] = from[x] + noise[x];
}
