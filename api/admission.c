#include "api/admission.h"

#include "api/handler/private.h"
#include "api/http/request.h"
#include "api/http/request_reader.h"
#include "api/http/server.h"
#include "api/routes.h"
#include "recorder/recorder.h"
#include "storage/storage.h"
#include "storage/timeline/recordings.h"

#include <stdlib.h>
#include <string.h>

bool request_is_admin(const struct request *request)
{
    return request->identified && request->account.grant.role == ROLE_ADMIN;
}

bool request_is_limited(const struct request *request)
{
    return !request->identified || request->account.grant.channels[0];
}

bool request_may_see(const struct request *request, const char *channel)
{
    return request->identified && grant_covers(&request->account.grant, channel);
}

bool request_check_channel(struct request *request, const char *channel)
{
    if (request_may_see(request, channel))
        return true;
    reply_problem(request, 403, "'%s' may not see that channel", request->account.name);
    return false;
}

static void refuse_unknown_channel(struct request *request, const char *id)
{
    reply_problem(request, 404, "there is no channel '%.80s'", id);
}

struct channel *request_find_channel(struct request *request, const char *id)
{
    if (!request_check_channel(request, id))
        return NULL;
    struct channel *channel = recorder_find_channel(request->api->services.recorder, id);
    if (!channel)
        refuse_unknown_channel(request, id);
    return channel;
}

struct channel *request_path_channel(struct request *request)
{
    return request_find_channel(request, request_channel(request));
}

char *request_sublink(const struct request *request, const char *target)
{
    if (request->credential.kind != CREDENTIAL_LINK)
        return xstrdup(target);
    char *folder = xstrdup(request->path + strlen(API_PREFIX));
    char *slash = strrchr(folder, '/');
    *(slash ? slash + 1 : folder) = '\0';
    char *link = link_sign(request->api->link_key, folder, target, request->credential.link);
    free(folder);
    return link;
}

static void enter_handler(struct request *request)
{
    if (request_read_json(request))
        request_continue(request, request->route->lane, request->route->handle);
}

bool request_check_former_channel(struct request *request, const char *id)
{
    struct recording *spans = NULL;
    int count = text_is_id(id)
                    ? recordings_list(storage_timeline(request_services(request)->storage), id,
                                      INT64_MIN, INT64_MAX, &spans, NULL)
                    : 0;
    free(spans);
    if (count == 0)
        refuse_unknown_channel(request, id);
    return count != 0; /* the handler meets any failure again, and explains it */
}

static void look_for_footage(struct request *request)
{
    if (request_check_former_channel(request, request_channel(request)))
        enter_handler(request);
}

static bool may_name_former_channel(const struct request *request)
{
    return request->route->flags & ROUTE_FORMER_CHANNELS &&
           request_may_see(request, request_channel(request)) &&
           !recorder_find_channel(request->api->services.recorder, request_channel(request));
}

static void authorise(struct request *request)
{
    const struct route *route = request->route;
    if (route->access == ACCESS_ADMIN && !request_is_admin(request))
        reply_problem(request, 403, "only an administrator may do this");
    else if (request->credential.kind == CREDENTIAL_LINK && !(route->flags & ROUTE_LINKABLE))
        reply_problem(request, 403, "a signed link cannot be used here");
    else if (may_name_former_channel(request))
        request_continue(request, LANE_DATABASE, look_for_footage);
    else if (!route_names_channel(route) || request_path_channel(request))
        enter_handler(request);
}

static void refuse_stranger(struct request *request, const char *why)
{
    /* A player needs the Basic challenge before it sends a URL's password; a browser would ask. */
    const char *agent = request_header(request, "User-Agent");
    bool player =
        request->route->flags & ROUTE_LINKABLE && !(agent && text_starts_with(agent, "Mozilla/"));
    reply_header(request, "WWW-Authenticate", "Bearer realm=\"dvrd\"");
    if (player)
        reply_header(request, "WWW-Authenticate", "Basic realm=\"dvrd\"");
    reply_problem(request, 401, "%s", why);
    if (request->api->setup_secret[0] &&
        account_count(request->api->services.state, ACCOUNT_USER, NULL) == 0)
        reply_problem_member(request, "setup_required", json_true());
}

static void identify(struct request *request)
{
    struct error err = {"log in, or send a token in the header 'Authorization: Bearer TOKEN'"};
    int result =
        request->credential.kind == CREDENTIAL_NONE
            ? -EACCES
            : credential_check(request->api, &request->credential, &request->account, &err);
    request->identified = result == 0;
    if (request->identified || request->route->access == ACCESS_OPEN)
        request_continue(request, LANE_MAIN, authorise);
    else if (result == -EACCES)
        refuse_stranger(request, err.message);
    else
        reply_error(request, result, &err);
}

/* A signed link is meant to be used from elsewhere, and borrows no cookie's rights. */
static bool check_origin(struct request *request)
{
    const struct route *route = request->route;
    bool guarded = strcmp(route->method, "GET") != 0 || route->flags & ROUTE_WEBSOCKET;
    if (!guarded || !request->site.foreign || request->credential.kind == CREDENTIAL_LINK)
        return true;
    reply_problem(request, 403,
                  "the request comes from a page of another origin than %s; if a proxy is in "
                  "between, have it pass the Host header on, or set public_url",
                  request->site.origin);
    return false;
}

/* A proxy may leave the sub-path on. */
static void strip_root(struct request *request)
{
    const char *root = site_path_of(request->api->config.public_url);
    if (!text_starts_with(request->path, root) || text_starts_with(request->path, API_PREFIX))
        return;
    const char *rest = request->path + strlen(root) - 1;
    memmove(request->path, rest, strlen(rest) + 1);
}

/* However many are watching, the health check answers and people can use the dashboard. */
static bool may_use_spare_room(const struct request *request)
{
    return request->route->access == ACCESS_OPEN ||
           (request->credential.kind == CREDENTIAL_SESSION &&
            !(request->route->flags & (ROUTE_LINKABLE | ROUTE_WEBSOCKET)));
}

void admission_check(struct request *request)
{
    site_read(request);
    strip_root(request);
    if (!route_request(request))
        return;

    struct error err;
    if (credential_read(request, &err) < 0) {
        reply_error(request, -EACCES, &err);
        return;
    }
    if (!check_origin(request) ||
        !(may_use_spare_room(request) || connection_check_room(request->connection)))
        return;
    if (request->route->access == ACCESS_OPEN && !(request->route->flags & ROUTE_KNOWS_CALLER &&
                                                   request->credential.kind != CREDENTIAL_NONE))
        authorise(request);
    else
        request_continue(request, LANE_ACCESS, identify);
}
