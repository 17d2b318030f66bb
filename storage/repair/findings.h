/* Where the index and the footage disagree: printed by `dvrd fsck`, and logged by the daemon. */
#pragma once

#include "common/util.h"

#include <stdio.h>

struct findings {
    bool repair;
    FILE *out; /* NULL is the log */
    int64_t segments, repaired, remaining;
};

/* Counts a problem and reports it. remedy is what was done about it, or NULL if it remains. */
void findings_add(struct findings *findings, const char *remedy, const char *format, ...)
    PRINTF_LIKE(3, 4);
