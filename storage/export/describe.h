/* Footage described in JSON, for the API and for an evidence archive. Each value is a new one. */
#pragma once

#include "storage/export/clip.h"

#include <jansson.h>

/* {"size", "duration", "spans": [{"start", "end", "position"}]}, with a span for each unbroken one.
 */
json_t *describe_clip(const struct clip *clip);

/* The ranges within the footage's own that no segment of its list covers. */
json_t *describe_gaps(const struct footage *footage);
