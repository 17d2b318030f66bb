/* Making, listing and withdrawing signed links. */
#include "api/resources/resources.h"

#include "api/handler/call.h"
#include "api/handler/limits.h"
#include "common/timestamp.h"
#include "recorder/recorder.h"
#include "storage/retention/holds.h"
#include "storage/state/shares.h"
#include "storage/storage.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

struct link_order {
    struct share share;
    struct hold hold; /* its channel is set whenever the target names one */
    bool protect;
    bool former; /* that channel is not in the config */
};

static struct link_order *order_of(struct request *request)
{
    return request_scratch(request, sizeof(struct link_order), NULL);
}

static json_t *share_json(const struct share *share)
{
    return json_pack("{s:I, s:s, s:s, s:o, s:o, s:o}", "id", (json_int_t)share->id, "target",
                     share->target, "user", share->maker, "created", json_time(share->created),
                     "expires", json_time(share->expires), "hold",
                     share->hold ? json_integer(share->hold) : json_null());
}

/* 0 stands for every account: an administrator may list and remove all links. */
static int64_t owner_of(const struct request *request)
{
    return request_is_admin(request) ? 0 : request_account(request)->id;
}

static void list_share(void *list, const struct share *share)
{
    json_array_append_new(list, share_json(share));
}

void handle_links(struct request *request)
{
    int64_t limit = DEFAULT_PAGE, before = INT64_MAX;
    if (!query_integer(request, "limit", 1, LIMIT_PAGE, &limit) ||
        !query_integer(request, "cursor", 0, INT64_MAX, &before))
        return;
    struct error err;
    struct share_filter filter = {owner_of(request), request_now(request), before, (int)limit + 1};
    json_t *list = json_array();
    int result = share_list(request_services(request)->state, &filter, list_share, list, &err);
    if (result < 0) {
        json_decref(list);
        reply_error(request, result, &err);
        return;
    }
    bool more = json_array_remove(list, limit) == 0;
    int64_t last = json_integer_value(json_object_get(json_array_get(list, limit - 1), "id"));
    reply_json(request, 200,
               json_pack("{s:o, s:o}", "links", list, "next",
                         more ? json_sprintf("%" PRId64, last) : json_null()));
}

static void reply_link(struct request *request, const struct share *share)
{
    const char *public_url = request->http->config.public_url;
    bool public = public_url[0];
    char *path = link_sign(auth_link_key(api_of(request)->auth), "", share->target,
                           (struct link){share->expires, share->account, share->id});
    json_t *link = share_json(share);
    json_object_update_new(link, json_pack("{s:s, s:s+++, s:b}", "path", path, "url",
                                           public ? public_url : request->site.origin,
                                           public ? "" : request->site.root, &API_PREFIX[1], path,
                                           "public", public));
    free(path);
    reply_json(request, 201, link);
}

static void store_link(struct request *request)
{
    const struct api_services *services = request_services(request);
    struct link_order *order = order_of(request);
    if (order->former && !request_check_former_channel(request, order->hold.channel))
        return;
    struct error err;
    int result =
        order->protect ? holds_add(storage_holds(services->storage), &order->hold, &err) : 0;
    if (result >= 0) {
        order->share.hold = order->hold.id;
        result = share_add(services->state, &order->share, &err);
    }
    if (result < 0) {
        if (order->share.hold)
            holds_remove(storage_holds(services->storage), order->share.hold, NULL);
        reply_error(request, result, &err);
        return;
    }
    request_audit(request, "link.add", "%s until %s (link %" PRId64 "%s)", order->share.target,
                  timestamp_format(order->share.expires).text, order->share.id,
                  order->protect ? ", protected" : "");
    reply_link(request, &order->share);
}

/* The link will have only the signer's rights in any case; this tells the signer now. */
static bool check_target(struct request *request, struct link_order *order)
{
    const char *target = order->share.target;
    char *channel = order->hold.channel;
    char *path = xasprintf(API_PREFIX "%.*s", (int)strcspn(target, "?"), target);
    const struct route *route = route_find(api_of(request)->routes, path, channel);
    free(path);
    if (!link_can_sign(target)) {
        reply_problem(request, 400,
                      "path has a character that must be percent-encoded, or is signed already");
        return false;
    }
    if (!route || !(route->flags & ROUTE_LINKABLE)) {
        reply_problem(request, 400,
                      "path must be that of a clip, stream or picture, such as "
                      "channels/gate/live.m3u8");
        return false;
    }
    order->former = route->flags & ROUTE_FORMER_CHANNELS &&
                    !recorder_find_channel(request_services(request)->recorder, channel);
    if (order->former)
        return request_check_channel(request, channel);
    return !channel[0] || request_find_channel(request, channel);
}

static bool read_target_time(const char *target, const char *name, int64_t *time)
{
    char *copy = xstrdup(target), *rest = copy, *value = NULL;
    strsep(&rest, "?");
    while (rest && !value) {
        char *pair = strsep(&rest, "&");
        if (strcmp(strsep(&pair, "="), name) == 0)
            value = pair;
    }
    bool found = value && MHD_http_unescape(value) && timestamp_parse(value, time) == 0;
    free(copy);
    return found;
}

static bool plan_hold(struct request *request, struct link_order *order)
{
    struct hold *hold = &order->hold;
    if (!request_is_admin(request)) {
        reply_problem(request, 403, "only an administrator may protect footage");
        return false;
    }
    if (!hold->channel[0] || !read_target_time(order->share.target, "start", &hold->start) ||
        !read_target_time(order->share.target, "end", &hold->end)) {
        reply_problem(request, 400, "protect needs a path to one channel, with a start and an end");
        return false;
    }
    hold->expires = order->share.expires;
    TEXT_COPY(hold->user, request_caller(request));
    TEXT_COPY(hold->note, "Shared by a link");
    return true;
}

void handle_link_add(struct request *request)
{
    struct link_order *order = order_of(request);
    const char *target = "";
    int64_t lifetime = DAY, now = request_now(request);
    if (!body_allow(request, NAMES("path", "expires_in", "protect")) ||
        !body_require(request, NAMES("path")) ||
        !body_text(request, "path", LIMIT_TARGET / 2, &target) ||
        !body_seconds(request, "expires_in", SECOND, LIMIT_LINK_LIFETIME, &lifetime))
        return;
    json_t *protect = json_object_get(request->body, "protect");
    if (protect && !json_is_boolean(protect) && !json_is_null(protect)) {
        reply_problem(request, 400, "protect must be true or false");
        return;
    }
    order->protect = json_is_true(protect);
    order->share = (struct share){
        .account = request_account(request)->id,
        .maker = request_caller(request),
        .target = target + (text_starts_with(target, API_PREFIX) ? strlen(API_PREFIX) : 0),
        .created = now,
        .expires = (now + lifetime + SECOND - 1) / SECOND * SECOND,
    };
    if (check_target(request, order) && (!order->protect || plan_hold(request, order)))
        request_continue(request, LANE_DATABASE, store_link);
}

void handle_link_remove(struct request *request)
{
    int64_t id, hold;
    if (!request_number(request, &id))
        return;
    struct error err;
    const struct api_services *services = request_services(request);
    int result = share_remove(services->state, id, owner_of(request), &hold, &err);
    if (!request_check_result(request, result, &err))
        return;
    if (hold) /* if this fails, the hold still ends when the link would have */
        holds_remove(storage_holds(services->storage), hold, NULL);
    request_audit(request, "link.remove", "%" PRId64, id);
    reply_empty(request);
}
