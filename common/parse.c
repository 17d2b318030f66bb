#include "common/parse.h"

#include "common/clock.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define LARGEST_SIZE     (INT64_C(1) << 60)
#define LONGEST_DURATION (36500 * DAY)
#define MONTH            (30 * DAY)

struct unit {
    const char *spellings[6];
    int64_t scale;
};

static const struct unit size_units[] = {
    {{"", "b", "byte", "bytes"}, 1},
    {{"k", "kb", "kib"}, INT64_C(1) << 10},
    {{"m", "mb", "mib"}, INT64_C(1) << 20},
    {{"g", "gb", "gib"}, INT64_C(1) << 30},
    {{"t", "tb", "tib"}, INT64_C(1) << 40},
    {{"p", "pb", "pib"}, INT64_C(1) << 50},
    {{NULL}, 0},
};

static const struct unit duration_units[] = {
    {{"ms", "msec", "millisecond", "milliseconds"}, MILLISECOND},
    {{"s", "sec", "secs", "second", "seconds"}, SECOND},
    {{"m", "min", "mins", "minute", "minutes"}, MINUTE},
    {{"h", "hr", "hrs", "hour", "hours"}, HOUR},
    {{"d", "day", "days"}, DAY},
    {{"w", "week", "weeks"}, 7 * DAY},
    {{"y", "year", "years"}, 365 * DAY},
    {{NULL}, 0},
};

int parse_boolean(const char *text, bool *value, struct error *err)
{
    static const char *const words[] = {"no", "yes", "false", "true", "off", "on", "0", "1", NULL};
    int index = text_find(words, text);
    if (index < 0)
        return error_set(err, -EINVAL, "\"%s\" is neither yes nor no", text);
    *value = index % 2;
    return 0;
}

int parse_integer(const char *text, int min, int max, int *value, struct error *err)
{
    char *end;
    long long number = strtoll(text, &end, strncasecmp(text, "0x", 2) == 0 ? 16 : 10);
    if (end == text || *end || number < min || number > max)
        return error_set(err, -EINVAL, "\"%s\" is not a whole number from %d to %d", text, min,
                         max);
    *value = (int)number;
    return 0;
}

/* Digits with at most one point, so that strtod()'s hexadecimal, "inf" and "nan" stay out. */
static bool take_decimal(const char **cursor, double *value)
{
    char digits[32];
    size_t length = strspn(*cursor, "0123456789.");
    if (length == 0 || length >= sizeof(digits))
        return false;
    text_copy(digits, length + 1, *cursor);
    char *end;
    *value = strtod(digits, &end);
    *cursor += length;
    return *end == '\0';
}

int parse_number(const char *text, double min, double max, double *value, struct error *err)
{
    const char *cursor = text;
    double number;
    if (!take_decimal(&cursor, &number) || *cursor || number < min || number > max)
        return error_set(err, -EINVAL, "\"%s\" is not a number from %g to %g", text, min, max);
    *value = number;
    return 0;
}

int parse_choice(const char *text, const char *const *choices, int *index, struct error *err)
{
    int found = text_find(choices, text);
    if (found < 0)
        return error_set(err, -EINVAL, "\"%s\" is not one of %s", text, text_join(choices).text);
    *index = found;
    return 0;
}

static bool take_quantity(const char **cursor, const struct unit *units, double *value)
{
    if (!take_decimal(cursor, value))
        return false;
    *cursor += strspn(*cursor, " \t");
    char spelling[16] = {0};
    for (size_t i = 0; i < sizeof(spelling) - 1 && isalpha((unsigned char)**cursor); i++)
        spelling[i] = *(*cursor)++;
    *cursor += strspn(*cursor, " \t");

    for (const struct unit *unit = units; unit->scale; unit++) {
        if (text_find(unit->spellings, spelling) >= 0) {
            *value *= (double)unit->scale;
            return true;
        }
    }
    return false;
}

int parse_size(const char *text, int64_t *bytes, struct error *err)
{
    const char *cursor = text;
    double size;
    if (!take_quantity(&cursor, size_units, &size) || *cursor || size > (double)LARGEST_SIZE)
        return error_set(err, -EINVAL,
                         "\"%s\" is not a size; write a number and K, M, G or T, like 500G or 1.5T",
                         text);
    *bytes = llround(size);
    return 0;
}

static bool take_months(const char **cursor, double *value)
{
    const char *after = *cursor;
    if (!take_decimal(&after, value))
        return false;
    after += strspn(after, " \t");
    if (after[0] != 'M' || isalpha((unsigned char)after[1]))
        return false;
    *cursor = after + 1 + strspn(after + 1, " \t");
    *value *= MONTH;
    return true;
}

/* With a NULL has_months, M is a minute, like m. */
static int add_up_times(const char *text, int64_t *duration, bool *has_months, struct error *err)
{
    const char *cursor = text;
    double total = 0, part;
    while (strcmp(text, "0") != 0 && (cursor == text || *cursor)) {
        bool months = has_months && take_months(&cursor, &part);
        if (!(months || take_quantity(&cursor, duration_units, &part)) ||
            total + part > LONGEST_DURATION)
            return error_set(
                err, -EINVAL,
                "\"%s\" is not a duration; write a number and s, m, h, d or w, like 30d or 90s",
                text);
        if (months)
            *has_months = true;
        total += part;
    }
    *duration = llround(total);
    return 0;
}

int parse_duration(const char *text, int64_t *duration, struct error *err)
{
    return add_up_times(text, duration, NULL, err);
}

int parse_age(const char *text, int64_t *age, bool *has_months, struct error *err)
{
    *has_months = false;
    return add_up_times(text, age, has_months, err);
}
