#include "hw/timing/clock_rate.h"

#include "common/clock.h"
#include "common/util.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SHORTEST_INTERVAL (450 * MILLISECOND)
#define FEWEST_INTERVALS  4
/* These show a change of rate soon. All of them together show a small error. */
#define RECENT_INTERVALS 24

#define LARGEST_FACTOR 1000.0
#define LARGE_CHANGE   0.05
/* An interval whose rate is further than this from the median holds a stall or a jump. */
#define USUAL_SPREAD 1.5
#define LEAST_JITTER (10.0 * MILLISECOND)
/* Keeps sums of times from overflowing. */
#define LARGEST_TIME (INT64_MAX / 8)

static double factor_of(struct clock_interval interval)
{
    return interval.real / MAX(interval.source, 1);
}

static int compare_factors(const void *a, const void *b)
{
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

static double median_factor(const struct clock_interval *intervals, int count)
{
    double factors[CLOCK_RATE_INTERVALS];
    for (int i = 0; i < count; i++)
        factors[i] = factor_of(intervals[i]);
    qsort(factors, count, sizeof(*factors), compare_factors);
    return factors[count / 2];
}

static double error_of(struct clock_interval interval, double factor)
{
    return fabs(interval.real - interval.source * factor);
}

static bool is_usual(struct clock_interval interval, double median)
{
    double factor = factor_of(interval);
    return factor < median * USUAL_SPREAD && factor > median / USUAL_SPREAD;
}

/*
 * What the newest `count` intervals show the factor to be, or the present one if they leave doubt.
 */
static double measure(const struct clock_rate *rate, int count)
{
    double median = median_factor(rate->intervals, count), jitter = LEAST_JITTER;
    struct clock_interval usual = {0}, all = {0};
    for (int i = 0; i < count; i++) {
        struct clock_interval interval = rate->intervals[i];
        all.source += interval.source;
        all.real += interval.real;
        if (is_usual(interval, median)) {
            usual.source += interval.source;
            usual.real += interval.real;
            jitter = MAX(jitter, MAX(error_of(interval, median), interval.unevenness));
        }
    }
    double factor = factor_of(usual);
    if (usual.real < all.real * 2 / 3 || factor > LARGEST_FACTOR || factor < 1 / LARGEST_FACTOR)
        return rate->factor;
    /*
     * A delay that grows slowly and is made up at once looks like an error only in the usual ones.
     */
    if (MIN(error_of(usual, rate->factor), error_of(all, rate->factor)) < 2 * jitter)
        return rate->factor;
    return error_of(usual, 1) < 2 * jitter ? 1 : factor;
}

static void begin_interval(struct clock_rate *rate, int64_t time, int64_t arrival)
{
    rate->began_time = time;
    rate->began_arrival = rate->last_arrival = arrival;
    rate->longest_pause = rate->arrivals = 0;
}

static void end_interval(struct clock_rate *rate, int64_t time, int64_t arrival)
{
    int64_t real = arrival - rate->began_arrival, usual_pause = real / rate->arrivals;
    rate->count = MIN(rate->count + 1, CLOCK_RATE_INTERVALS);
    memmove(rate->intervals + 1, rate->intervals, (rate->count - 1) * sizeof(*rate->intervals));
    rate->intervals[0] =
        (struct clock_interval){.source = (double)(time - rate->began_time),
                                .real = (double)real,
                                .unevenness = (double)(rate->longest_pause - usual_pause)};
}

static double learn(struct clock_rate *rate)
{
    if (rate->count < FEWEST_INTERVALS)
        return rate->factor;
    int recent = MIN(rate->count, RECENT_INTERVALS);
    double factor = measure(rate, recent);
    if (factor == rate->factor)
        return measure(rate, rate->count);
    rate->count = recent; /* older ones were measured at the old rate */
    return factor;
}

bool clock_rate_watch(struct clock_rate *rate, int64_t time, int64_t arrival)
{
    time = CLAMP(time, -LARGEST_TIME, LARGEST_TIME);
    if (rate->factor == 0) {
        rate->factor = 1;
        begin_interval(rate, time, arrival);
        return false;
    }
    rate->arrivals++;
    rate->longest_pause = MAX(rate->longest_pause, arrival - rate->last_arrival);
    rate->last_arrival = arrival;
    if (arrival - rate->began_arrival < SHORTEST_INTERVAL)
        return false;
    end_interval(rate, time, arrival);
    begin_interval(rate, time, arrival);

    double before = rate->factor, factor = learn(rate);
    if (factor != before) {
        rate->corrected_origin = clock_rate_correct(rate, time);
        rate->origin = time;
        rate->factor = factor;
    }
    return fabs(factor / before - 1) > LARGE_CHANGE;
}

int64_t clock_rate_correct(const struct clock_rate *rate, int64_t time)
{
    time = CLAMP(time, -LARGEST_TIME, LARGEST_TIME);
    if (rate->factor == 0)
        return time;
    double corrected =
        (double)rate->corrected_origin + (double)(time - rate->origin) * rate->factor;
    return llround(CLAMP(corrected, (double)-LARGEST_TIME, (double)LARGEST_TIME));
}
