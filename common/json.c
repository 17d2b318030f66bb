#include "common/json.h"

#include "common/timestamp.h"
#include "common/util.h"

#include <math.h>
#include <stdlib.h>

json_t *json_time(int64_t utc)
{
    return json_string(timestamp_format(utc).text);
}

json_t *json_text(const char *text)
{
    if (!text || !text[0])
        return json_null();
    char *clean = xstrdup(text);
    text_sanitize(clean);
    json_t *string = json_string(clean);
    free(clean);
    return string;
}

json_t *json_rounded(double value)
{
    double rounded = round(value * 1000) / 1000;
    return isfinite(rounded) ? json_real(rounded) : json_null();
}
