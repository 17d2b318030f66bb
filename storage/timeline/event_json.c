#include "storage/timeline/event_json.h"

#include "common/timestamp.h"

json_t *event_json(const struct event_record *event)
{
    json_t *object =
        must(json_pack("{s:I, s:s?, s:s, s:s, s:s?, s:b}", "id", (json_int_t)event->id, "channel",
                       event->channel[0] ? event->channel : NULL, "type",
                       event_type_name(event->type), "start", timestamp_format(event->start).text,
                       "end", event->end_sequence ? timestamp_format(event->end).text : NULL,
                       "thumbnail", event->has_thumbnail));
    json_t *details = json_loads(event->details, 0, NULL);
    json_object_update_missing(object, details);
    json_decref(details);
    return object;
}
