#include "common/quantity.h"

#include "common/clock.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>

/* The largest comes first, and the last has a scale of 1. */
struct unit {
    int64_t scale;
    const char *symbol, *word;
};

static const struct unit sizes[] = {
    {INT64_C(1) << 40, "T", NULL}, {1 << 30, "G", NULL}, {1 << 20, "M", NULL},
    {1 << 10, "K", NULL},          {1, "B", NULL},
};

static const struct unit durations[] = {
    {DAY, "d", "day"},
    {HOUR, "h", "hour"},
    {MINUTE, "m", "minute"},
    {SECOND, "s", "second"},
    {MILLISECOND, "ms", "millisecond"},
    {1, "us", "microsecond"},
};

static struct quantity format(int64_t value, const struct unit *unit, bool exact)
{
    while (unit->scale > 1 && (value < unit->scale || (exact && value % unit->scale)))
        unit++;
    double count = (double)value / (double)unit->scale;
    count = count < 10 ? round(count * 10) / 10 : round(count);

    struct quantity quantity;
    if (exact || !unit->word)
        snprintf(quantity.text, sizeof(quantity.text), "%.15g%s", count, unit->symbol);
    else
        snprintf(quantity.text, sizeof(quantity.text), "%g %s%s", count, unit->word,
                 count == 1 ? "" : "s");
    return quantity;
}

struct quantity size_exact(int64_t bytes)
{
    return format(bytes, sizes, true);
}

struct quantity duration_exact(int64_t duration)
{
    return format(duration, durations, true);
}

struct quantity size_rounded(int64_t bytes)
{
    return format(bytes, sizes, false);
}

struct quantity duration_rounded(int64_t duration)
{
    return format(duration, durations, false);
}
