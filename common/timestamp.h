/* UTC times as text. */
#pragma once

#include <stdint.h>

struct timestamp {
    char text[32];
};

/* RFC 3339 in UTC with milliseconds, rounded down: 2026-01-31T12:00:00.040Z. */
struct timestamp timestamp_format(int64_t utc);

/*
 * Reads RFC 3339 with any offset, or Unix seconds with an optional fraction, up to the year 9999. A
 * space counts as the '+' of an offset, because a '+' that is not escaped in a URL becomes one.
 * Returns 0 or -EINVAL.
 */
int timestamp_parse(const char *text, int64_t *utc);
