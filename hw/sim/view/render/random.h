/* Randomness that is the same every time. */
#pragma once

#include <stdint.h>

/* Every bit of the result depends on every bit of both numbers. */
static inline uint32_t random_hash(uint64_t a, uint64_t b)
{
    uint64_t mixed = (a + 1) * 0x9e3779b97f4a7c15 + b;
    mixed = (mixed ^ mixed >> 32) * 0xd6e8feb86659fd93;
    mixed = (mixed ^ mixed >> 32) * 0xd6e8feb86659fd93;
    return mixed >> 32;
}

/* The next of a series, which any state starts. */
static inline uint32_t random_next(uint32_t *state)
{
    return *state = random_hash(*state, 0);
}

static inline float random_between(uint32_t *state, float low, float high)
{
    return low + (high - low) * (float)(random_next(state) >> 8) / (1 << 24);
}
