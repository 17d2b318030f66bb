#include "common/timestamp.h"

#include "common/clock.h"
#include "common/util.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#define FIRST_SECOND INT64_C(-62135596800) /* 0001-01-01T00:00:00Z */
#define LAST_SECOND  INT64_C(253402300799) /* 9999-12-31T23:59:59Z */

struct timestamp timestamp_format(int64_t utc)
{
    int64_t fraction = (utc % SECOND + SECOND) % SECOND;
    time_t seconds = utc / SECOND - (utc % SECOND < 0);
    struct tm date = {0};
    gmtime_r(&seconds, &date);

    struct timestamp stamp;
    snprintf(stamp.text, sizeof(stamp.text), "%04d-%02d-%02dT%02d:%02d:%02d.%03dZ",
             date.tm_year + 1900, date.tm_mon + 1, date.tm_mday, date.tm_hour, date.tm_min,
             date.tm_sec, (int)(fraction / MILLISECOND));
    return stamp;
}

static bool take_one_of(const char **cursor, const char *characters)
{
    if (**cursor == '\0' || !strchr(characters, **cursor))
        return false;
    ++*cursor;
    return true;
}

static bool take_number(const char **cursor, int digits, int low, int high, int *value)
{
    for (*value = 0; digits > 0; digits--, ++*cursor) {
        if (!isdigit((unsigned char)**cursor))
            return false;
        *value = *value * 10 + (**cursor - '0');
    }
    return *value >= low && *value <= high;
}

static bool take_fraction(const char **cursor, int64_t *fraction)
{
    *fraction = 0;
    if (!take_one_of(cursor, "."))
        return true;
    const char *first = *cursor;
    for (int64_t weight = SECOND / 10; isdigit((unsigned char)**cursor); weight /= 10)
        *fraction += weight * (*(*cursor)++ - '0');
    return *cursor > first;
}

static bool take_offset(const char **cursor, int64_t *offset)
{
    *offset = 0;
    if (take_one_of(cursor, "Zz"))
        return true;
    int sign = **cursor == '-' ? -1 : 1;
    int hours, minutes;
    if (!take_one_of(cursor, "+- ") || !take_number(cursor, 2, 0, 23, &hours))
        return false;
    take_one_of(cursor, ":");
    if (!take_number(cursor, 2, 0, 59, &minutes))
        return false;
    *offset = sign * (hours * HOUR + minutes * MINUTE);
    return true;
}

static bool parse_unix(const char *text, int64_t *utc)
{
    const char *cursor = text;
    int64_t seconds = 0, fraction;
    while (isdigit((unsigned char)*cursor) && seconds <= LAST_SECOND)
        seconds = seconds * 10 + (*cursor++ - '0');
    if (cursor == text || seconds > LAST_SECOND || !take_fraction(&cursor, &fraction) || *cursor)
        return false;
    *utc = seconds * SECOND + fraction;
    return true;
}

static bool parse_rfc3339(const char *cursor, int64_t *utc)
{
    int year, month, day, hour, minute, second;
    int64_t fraction, offset;
    if (!(take_number(&cursor, 4, 1, 9999, &year) && take_one_of(&cursor, "-") &&
          take_number(&cursor, 2, 1, 12, &month) && take_one_of(&cursor, "-") &&
          take_number(&cursor, 2, 1, 31, &day) && take_one_of(&cursor, "Tt ") &&
          take_number(&cursor, 2, 0, 23, &hour) && take_one_of(&cursor, ":") &&
          take_number(&cursor, 2, 0, 59, &minute) && take_one_of(&cursor, ":") &&
          take_number(&cursor, 2, 0, 60, &second) && take_fraction(&cursor, &fraction) &&
          take_offset(&cursor, &offset) && *cursor == '\0'))
        return false;

    struct tm date = {.tm_year = year - 1900, .tm_mon = month - 1, .tm_mday = day};
    time_t midnight = timegm(&date);
    if (date.tm_mday != day) /* timegm() turned 30 February into March */
        return false;
    *utc = (midnight + second) * SECOND + hour * HOUR + minute * MINUTE + fraction - offset;
    /* An offset can carry it out of the years that can be written. */
    return *utc >= FIRST_SECOND * SECOND && *utc < (LAST_SECOND + 1) * SECOND;
}

int timestamp_parse(const char *text, int64_t *utc)
{
    return parse_unix(text, utc) || parse_rfc3339(text, utc) ? 0 : -EINVAL;
}
