/* Values as the API and the alerts write them in JSON. */
#pragma once

#include <jansson.h>
#include <stdint.h>

#define JSON_FORMAT (JSON_COMPACT | JSON_REAL_PRECISION(15))

/* A new JSON string: RFC 3339 in UTC. */
json_t *json_time(int64_t utc);
/* A new JSON string, whatever bytes text has; or null if it is NULL or empty. */
json_t *json_text(const char *text);
/* A new JSON number with three decimals, for a measurement; or null if it is not finite. */
json_t *json_rounded(double value);
