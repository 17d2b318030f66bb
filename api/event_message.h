/* The start or end of an event, as the event stream, webhooks and MQTT tell of it. */
#pragma once

#include "storage/event_json.h"

/* A new object: {"type": "motion.started", "timestamp", "data": EVENT}, or ".ended" if it has. */
json_t *event_message_json(const struct event_record *event);
