/* How fast footage is written: the mean since the first byte, and later over about the last day. */
#pragma once

#include <stdint.h>

/* Zero it to start. */
struct write_rate {
    int64_t bytes;     /* not yet measured; add to it */
    double per_second; /* 0 until known */
    int64_t measured_at, span;
};

/* Call it several times a second. */
void write_rate_measure(struct write_rate *rate, int64_t now);
