/* Spans of footage that are protected from deletion. */
#include "api/resources/resources.h"

#include "api/handler/limits.h"
#include "common/timestamp.h"
#include "recorder/recorder.h"
#include "storage/retention/holds.h"
#include "storage/storage.h"

#include <event2/buffer.h>
#include <inttypes.h>
#include <stdlib.h>

#define STREAMED_PAGE 200

struct listing {
    struct storage *storage;
    const char *channels; /* NULL for all; lives as long as the request */
    struct hold_place place;
    bool more;
    struct evbuffer *unsent;
};

static json_t *hold_json(const struct hold *hold)
{
    return json_pack("{s:I, s:s, s:o, s:o, s:o, s:s, s:s, s:o}", "id", (json_int_t)hold->id,
                     "channel", hold->channel, "start", json_time(hold->start), "end",
                     json_time(hold->end), "created", json_time(hold->created), "user", hold->user,
                     "note", hold->note, "expires",
                     hold->expires ? json_time(hold->expires) : json_null());
}

/* Puts the next holds in *page, and advances the listing past them. */
static int read_page(struct listing *listing, int limit, json_t **page, struct error *err)
{
    struct hold *holds;
    int count = holds_page(storage_holds(listing->storage), listing->channels, listing->place,
                           limit + 1, &holds, err);
    if (count < 0)
        return count;
    *page = json_array();
    for (int i = 0; i < MIN(count, limit); i++) {
        json_array_append_new(*page, hold_json(&holds[i]));
        listing->place = (struct hold_place){holds[i].start, holds[i].id};
    }
    listing->more = count > limit;
    free(holds);
    return 0;
}

/* Takes the reference to page. */
static void queue_page(struct listing *listing, const char *before, json_t *page)
{
    char *items = must(json_dumps(page, JSON_FORMAT | JSON_EMBED));
    evbuffer_add_printf(listing->unsent, "%s%s%s", items[0] ? before : "", items,
                        listing->more ? "" : "]}");
    free(items);
    json_decref(page);
}

static ssize_t read_listing(void *context, int64_t offset UNUSED, void *buffer, size_t size,
                            struct error *err)
{
    struct listing *listing = context;
    if (listing->more && !evbuffer_get_length(listing->unsent)) {
        json_t *page;
        int result = read_page(listing, STREAMED_PAGE, &page, err);
        if (result < 0)
            return result;
        queue_page(listing, ",", page);
    }
    return evbuffer_remove(listing->unsent, buffer, size);
}

static void close_listing(void *context)
{
    evbuffer_free(((struct listing *)context)->unsent);
    free(context);
}

static bool read_cursor(struct request *request, struct hold_place *place)
{
    const char *text = query_text(request, "cursor");
    if (!text)
        return true;
    char *end;
    place->start = strtoll(text, &end, 10);
    place->id = *end == '_' ? strtoll(end + 1, &end, 10) : 0;
    if (!place->id || *end)
        reply_problem(request, 400, "cursor must be the 'next' of the page before");
    return !request->reply.status;
}

static void reply_page(struct request *request, const struct listing *listing, json_t *page)
{
    json_t *next = listing->more ? json_sprintf("%" PRId64 "_%" PRId64, listing->place.start,
                                                listing->place.id)
                                 : json_null();
    reply_json(request, 200, json_pack("{s:o, s:o}", "holds", page, "next", next));
}

static void reply_streamed(struct request *request, const struct listing *begun, json_t *first_page)
{
    struct listing *listing = xcalloc(1, sizeof(*listing));
    *listing = *begun;
    listing->unsent = must(evbuffer_new());
    queue_page(listing, "{\"holds\":[", first_page);
    reply_download(request, &(struct download){.content_type = "application/json",
                                               .size = DOWNLOAD_UNKNOWN_SIZE,
                                               .context = listing,
                                               .read = read_listing,
                                               .close = close_listing});
}

/* One page if a limit is given; or else all, streamed so that memory stays small. */
void handle_holds(struct request *request)
{
    struct listing listing = {.storage = request_services(request)->storage,
                              .channels = query_text(request, "channel"),
                              .place = HOLDS_BEGINNING};
    int64_t limit = 0;
    if ((listing.channels && !request_check_channel(request, listing.channels)) ||
        !query_integer(request, "limit", 1, LIMIT_PAGE, &limit) ||
        !read_cursor(request, &listing.place))
        return;
    if (!listing.channels && request_is_limited(request))
        listing.channels = request_account(request)->grant.channels;

    struct error err;
    json_t *page;
    int result = read_page(&listing, limit ? (int)limit : STREAMED_PAGE, &page, &err);
    if (result < 0)
        reply_error(request, result, &err);
    else if (limit)
        reply_page(request, &listing, page);
    else if (listing.more)
        reply_streamed(request, &listing, page);
    else
        reply_json(request, 200, json_pack("{s:o}", "holds", page));
}

static void store_hold(struct request *request)
{
    struct error err;
    struct hold *hold = request_scratch(request, sizeof(*hold), NULL);
    int result = holds_add(storage_holds(request_services(request)->storage), hold, &err);
    if (!request_check_result(request, result, &err))
        return;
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
    if (request_check_result(request, result, &err))
        reply_empty(request);
}
