#include "hw/stream/clock_rate.h"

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

static bool is_usual(struct clock_interval interval, double median)
{
    double factor = factor_of(interval);
    return factor < median * USUAL_SPREAD && factor > median / USUAL_SPREAD;
}

/* What the newest `count` intervals show the factor to be, or the present one if they leave doubt.
 */
static double measure(const struct clock_rate *rate, int count)
{
    double median = median_factor(rate->intervals, count), watched = 0, jitter = LEAST_JITTER;
    struct clock_interval usual = {0};
    for (int i = 0; i < count; i++) {
        struct clock_interval interval = rate->intervals[i];
        watched += interval.real;
        if (is_usual(interval, median)) {
            usual.source += interval.source;
            usual.real += interval.real;
            jitter = MAX(jitter, fabs(interval.real - interval.source * median));
        }
    }
    double factor = factor_of(usual);
    if (usual.real < watched * 2 / 3 || factor > LARGEST_FACTOR || factor < 1 / LARGEST_FACTOR ||
        fabs(usual.real - usual.source * rate->factor) < 2 * jitter)
        return rate->factor;
    return fabs(usual.real - usual.source) < 2 * jitter ? 1 : factor;
}

static void add_interval(struct clock_rate *rate, struct clock_interval interval)
{
    rate->count = MIN(rate->count + 1, CLOCK_RATE_INTERVALS);
    memmove(rate->intervals + 1, rate->intervals, (rate->count - 1) * sizeof(interval));
    rate->intervals[0] = interval;
}

static double learn(struct clock_rate *rate)
{
    if (rate->count < FEWEST_INTERVALS)
        return rate->factor;
    int recent = MIN(rate->count, RECENT_INTERVALS);
    double factor = measure(rate, recent);
    if (factor == rate->factor)
        return measure(rate, rate->count);
    rate->count = recent; /* older ones would speak for the old rate */
    return factor;
}

bool clock_rate_watch(struct clock_rate *rate, int64_t time, int64_t arrival)
{
    time = CLAMP(time, -LARGEST_TIME, LARGEST_TIME);
    if (rate->factor == 0)
        *rate = (struct clock_rate){.factor = 1, .last_time = time, .last_arrival = arrival};
    if (arrival - rate->last_arrival < SHORTEST_INTERVAL)
        return false;
    add_interval(rate, (struct clock_interval){.source = (double)(time - rate->last_time),
                                               .real = (double)(arrival - rate->last_arrival)});
    rate->last_time = time;
    rate->last_arrival = arrival;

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
