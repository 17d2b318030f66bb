/* An event as the API, notifications and evidence archives all show it. */
#pragma once

#include "storage/timeline/events.h"

#include <jansson.h>

/* A new object: id, channel, type, start, end, thumbnail, and the members of its details. */
json_t *event_json(const struct event_record *event);
