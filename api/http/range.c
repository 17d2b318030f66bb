#include "api/http/range.h"

#include "common/util.h"

#include <string.h>

#define UNIT "bytes="

/* -1 if there are no digits. A number too large to hold counts as the largest. */
static int64_t take_number(const char **text)
{
    int64_t number = -1;
    for (; **text >= '0' && **text <= '9'; (*text)++) {
        number = MAX(number, 0);
        number = number > (INT64_MAX - 9) / 10 ? INT64_MAX : 10 * number + (**text - '0');
    }
    return number;
}

struct byte_range range_parse(const char *header, int64_t size)
{
    const struct byte_range whole = {RANGE_WHOLE, 0, size};
    if (!header || strncasecmp(header, UNIT, strlen(UNIT)) != 0)
        return whole;

    const char *text = header + strlen(UNIT);
    text += strspn(text, " \t");
    int64_t first = take_number(&text);
    if (*text++ != '-')
        return whole;
    int64_t last = take_number(&text);
    if (text[strspn(text, " \t")] || (first < 0 && last < 0) || (last >= 0 && last < first))
        return whole;

    int64_t start = first < 0 ? MAX(size - last, 0) : first;
    int64_t end = first < 0 || last < 0 || last >= size ? size : last + 1;
    if (start >= end)
        return (struct byte_range){RANGE_UNSATISFIABLE, 0, 0};
    return (struct byte_range){RANGE_PART, start, end};
}
