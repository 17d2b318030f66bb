/* When retention is expected to delete some footage. */
#pragma once

#include <stdint.h>

struct expiry;

#define NO_DEADLINE INT64_MAX

/*
 * The time until the first segment of a range is deleted; 0 if it is due. Footage with an event may
 * last longer. NO_DEADLINE if it is all held for good, or no limit is known to apply. May block.
 */
int64_t deadline_time_left(struct expiry *expiry, const char *channel, int64_t start, int64_t end);
