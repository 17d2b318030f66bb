/*
 * Counts and dates the buffers that a chip fills at a steady rate. Its status says only where in a
 * ring it has got to, and we poll late by varying amounts, so the count is worked out from the
 * time.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct pace {
    int64_t period;
    int64_t count;        /* buffers completed */
    int64_t completed_at; /* our best guess for the last of them, if there is one */
    unsigned position;    /* where in the ring that one lies */
    bool restarted;       /* the ring has begun anew since, so position says nothing */
};

/*
 * The newest complete buffer is at position in a ring of that size. Returns how many have been
 * completed since the last call, or 0 if the position and the time cannot both be right.
 */
int64_t pace_advance(struct pace *pace, int64_t now, unsigned position, unsigned ring);
/* The same, for a caller that knows how many have been completed. */
void pace_count(struct pace *pace, int64_t now, int64_t count);

/* When a buffer began to fill; the newest has age 0. */
int64_t pace_start_of(const struct pace *pace, int age);
