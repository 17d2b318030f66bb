#include "alerts/delivery/event_message.h"

#include "common/json.h"

json_t *event_message_json(const struct event_record *event)
{
    bool ended = event->end_sequence != 0;
    return must(json_pack("{s:s+, s:o, s:o}", "type", event_type_name(event->type),
                          ended ? ".ended" : ".started", "timestamp",
                          json_time(ended ? event->end : event->start), "data", event_json(event)));
}
