/* Spans of footage that are protected from deletion. */
#include "api/resources/resources.h"

#include "api/resources/hold_list.h"
#include "common/timestamp.h"
#include "recorder/recorder.h"
#include "storage/retention/holds.h"
#include "storage/storage.h"

#include <inttypes.h>

static void store_hold(struct request *request)
{
    struct error err;
    struct hold *hold = request_scratch(request, sizeof(*hold), NULL);
    int result = holds_add(storage_holds(request_services(request)->storage), hold, &err);
    if (result < 0) {
        reply_error(request, result, &err);
        return;
    }
    request_audit(request, "hold.add", "%" PRId64 ": %s from %s to %s", hold->id, hold->channel,
                  timestamp_format(hold->start).text, timestamp_format(hold->end).text);
    reply_json(request, 201, hold_json(hold));
}

static void store_former_channel_hold(struct request *request)
{
    const struct hold *hold = request_scratch(request, sizeof(*hold), NULL);
    if (request_check_former_channel(request, hold->channel))
        store_hold(request);
}

void handle_hold_add(struct request *request)
{
    struct hold *hold = request_scratch(request, sizeof(*hold), NULL);
    const char *channel = "", *note = "";
    if (!body_allow(request, NAMES("channel", "start", "end", "note")) ||
        !body_require(request, NAMES("channel", "start", "end")) ||
        !body_text(request, "channel", ID_SIZE - 1, &channel) ||
        !body_text(request, "note", HOLD_NOTE_SIZE - 1, &note) ||
        !body_time(request, "start", &hold->start) || !body_time(request, "end", &hold->end) ||
        !request_check_channel(request, channel))
        return;
    TEXT_COPY(hold->channel, channel);
    TEXT_COPY(hold->note, note);
    TEXT_COPY(hold->user, request_caller(request));
    bool configured = recorder_find_channel(request_services(request)->recorder, channel);
    request_continue(request, LANE_DATABASE, configured ? store_hold : store_former_channel_hold);
}

void handle_hold_remove(struct request *request)
{
    int64_t id;
    if (!request_number(request, &id))
        return;
    struct error err;
    request_audit(request, "hold.remove", "%" PRId64, id);
    int result = holds_remove(storage_holds(request_services(request)->storage), id, &err);
    if (result < 0)
        reply_error(request, result, &err);
    else
        reply_empty(request);
}
