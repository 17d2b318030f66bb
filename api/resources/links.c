/* Making a signed link. */
#include "api/resources/resources.h"

#include "api/http/request.h"
#include "api/limits.h"
#include "api/private.h"
#include "api/routes.h"
#include "common/timestamp.h"

#include <stdlib.h>
#include <string.h>

/* The link will have only the signer's rights in any case; this tells the signer now. */
static bool check_target(struct request *request, const char *target)
{
    char channel[ID_SIZE] = "";
    char *path = xasprintf(API_PREFIX "%.*s", (int)strcspn(target, "?"), target);
    const struct route *route = route_find(path, channel);
    free(path);
    if (!link_can_sign(target))
        reply_problem(request, 400,
                      "path has a character that must be percent-encoded, or is "
                      "signed already");
    else if (!route || !(route->flags & ROUTE_LINKABLE))
        reply_problem(request, 400,
                      "path must be that of a clip, stream or picture, such as "
                      "channels/gate/live.m3u8");
    else
        return !channel[0] || request_find_channel(request, channel);
    return false;
}

void handle_link_add(struct request *request)
{
    const char *target = "";
    int64_t lifetime = DAY;
    if (!body_allow(request, NAMES("path", "expires_in")) ||
        !body_require(request, NAMES("path")) ||
        !body_text(request, "path", LIMIT_TARGET / 2, &target) ||
        !body_seconds(request, "expires_in", SECOND, LIMIT_LINK_LIFETIME, &lifetime))
        return;
    if (text_starts_with(target, API_PREFIX))
        target += strlen(API_PREFIX);
    if (!check_target(request, target))
        return;

    int64_t expires = (request_now(request) + lifetime + SECOND - 1) / SECOND * SECOND;
    char *path =
        link_sign(request->api->link_key, "", target, (struct link){expires, request->account.id});
    request_audit(request, "link.add", "%s until %s", target, timestamp_format(expires).text);
    reply_json(request, 201,
               json_pack("{s:s, s:s+++, s:o}", "path", path, "url", request->site.origin,
                         request->site.root, &API_PREFIX[1], path, "expires", json_time(expires)));
    free(path);
}
