/*
 * Learns how fast a source's clock really runs, by comparing it with when things arrive. Stalls,
 * bursts and jumps do not count, and a clock is trusted until jitter cannot explain its error.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define CLOCK_RATE_INTERVALS 120

/* Half a second or more, as each of the two clocks measured it. */
struct clock_interval {
    double source, real;
    double unevenness; /* how much longer than the average its longest pause was */
};

/* Zero it to start. */
struct clock_rate {
    double factor; /* real seconds in one of the source's; 0 before any is seen */
    int64_t origin, corrected_origin;  /* the moment at which factor last changed */
    int64_t began_time, began_arrival; /* the interval that is under way */
    int64_t last_arrival, longest_pause, arrivals;
    struct clock_interval intervals[CLOCK_RATE_INTERVALS]; /* the newest first */
    int count;
};

/*
 * Notes that what the source stamped `time` came at `arrival`. Returns true if the rate turns out
 * so different that the times corrected until now are far off.
 */
bool clock_rate_watch(struct clock_rate *rate, int64_t time, int64_t arrival);

/* The time that the source would have stamped if its clock ran at the right speed. */
int64_t clock_rate_correct(const struct clock_rate *rate, int64_t time);
