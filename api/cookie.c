#include "api/cookie.h"

#include "api/handler/private.h"
#include "api/http/request.h"
#include "api/http/server.h"

#include <inttypes.h>
#include <sodium.h>
#include <stdio.h>
#include <string.h>

#define PLAIN_NAME "dvrd_session"
/* As long as browsers allow: it is the session that expires, once it has lain unused. */
#define LIFETIME (400 * DAY)

/* The address tells apart two recorders of which one began as a copy of the other. */
static uint32_t recorder_number(const struct api *api)
{
    uint64_t hash;
    crypto_shorthash((unsigned char *)&hash, (const unsigned char *)api->config.listen,
                     strlen(api->config.listen), api->link_key);
    return (uint32_t)hash;
}

static const char *value_of(const struct request *request, const char *name)
{
    const char *value =
        MHD_lookup_connection_value(request->connection->handle, MHD_COOKIE_KIND, name);
    return value ? value : "";
}

const char *cookie_read(struct request *request)
{
    struct cookies *cookies = &request->cookies;
    snprintf(cookies->own_name, sizeof(cookies->own_name), PLAIN_NAME "_%08" PRIx32,
             recorder_number(request->api));
    TEXT_COPY(cookies->own, value_of(request, cookies->own_name));
    TEXT_COPY(cookies->plain, value_of(request, PLAIN_NAME));
    const char *secret = cookies->own[0] ? cookies->own : cookies->plain;
    return secret[0] ? secret : NULL;
}

/* An empty secret removes it. */
static void send_cookie(struct request *request, const char *name, const char *secret)
{
    reply_header(request, "Set-Cookie",
                 "%s=%s; Path=%s; Max-Age=%" PRId64 "; HttpOnly; SameSite=Strict%s", name, secret,
                 request->site.root, secret[0] ? LIFETIME / SECOND : 0,
                 request->site.secure ? "; Secure" : "");
}

void cookie_set(struct request *request, const char *secret)
{
    send_cookie(request, PLAIN_NAME, secret);
    send_cookie(request, request->cookies.own_name, secret);
}

void cookie_clear(struct request *request)
{
    const struct cookies *cookies = &request->cookies;
    bool plain_is_a_neighbours = cookies->own[0] && strcmp(cookies->own, cookies->plain) != 0;
    if (!plain_is_a_neighbours)
        send_cookie(request, PLAIN_NAME, "");
    send_cookie(request, cookies->own_name, "");
}

void cookie_adopt(struct request *request)
{
    if (request->credential.kind == CREDENTIAL_SESSION && !request->cookies.own[0])
        send_cookie(request, request->cookies.own_name, request->credential.secret);
}
