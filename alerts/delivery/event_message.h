/* The start or end of an event, as the event stream and webhooks report it. */
#pragma once

#include "storage/timeline/events.h"

/* Its number in the one sequence of all starts and ends. */
static inline int64_t event_message_sequence(const struct event_record *event)
{
    return event->end_sequence ? event->end_sequence : event->id;
}

/* A new object: {"type": "motion.started", "timestamp", "data": EVENT}, or ".ended" if it has. */
json_t *event_message_json(const struct event_record *event);
