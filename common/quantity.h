/* Sizes and durations as text. */
#pragma once

#include <stdint.h>

struct quantity {
    char text[32];
};

/* As the config file would have it: 500G, 1536M, 30d, 90m. */
struct quantity size_exact(int64_t bytes);
struct quantity duration_exact(int64_t duration);

/* For a sentence: 1.5G, 43 minutes. */
struct quantity size_rounded(int64_t bytes);
struct quantity duration_rounded(int64_t duration);
