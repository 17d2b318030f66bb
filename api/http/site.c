#include "api/http/site.h"

#include "api/http/server.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *host_of(const char *url)
{
    const char *separator = strstr(url, "://");
    return separator ? separator + 3 : "";
}

const char *site_path_of(const char *url)
{
    const char *path = strchr(host_of(url), '/');
    return path ? path : "/";
}

/* Without a port that its scheme implies. */
static size_t host_length(const char *url)
{
    const char *host = host_of(url), *implied = text_starts_with(url, "https:") ? ":443" : ":80";
    size_t length = strcspn(host, "/"), port = strlen(implied);
    return length > port && !strncmp(host + length - port, implied, port) ? length - port : length;
}

/* The scheme is left out, since a proxy that ends TLS may not tell us so. */
static bool same_host(const char *url, const char *other)
{
    size_t length = host_length(url);
    return length && length == host_length(other) &&
           strncasecmp(host_of(url), host_of(other), length) == 0;
}

/* Each proxy appends the address of its client. Only what a trusted proxy added can be believed. */
static struct in6_addr find_client(const struct request *request)
{
    struct in6_addr client = request->connection->peer;
    for (size_t i = request->headers.count; i--;) {
        if (strcasecmp(request->headers.items[i].name, "X-Forwarded-For") != 0)
            continue;
        char *hops = xasprintf(",%s", request->headers.items[i].value), *comma;
        bool readable = true;
        while (readable && networks_contain(&request->http->proxies, &client) &&
               (comma = strrchr(hops, ','))) {
            readable = address_parse(text_trim(comma + 1), &client);
            *comma = '\0';
        }
        free(hops);
        if (!readable)
            break;
    }
    return client;
}

static const char *forwarded(const struct request *request, const char *header)
{
    bool trusted = networks_contain(&request->http->proxies, &request->connection->peer);
    return trusted ? request_header(request, header) : NULL;
}

static void read_headers(const struct request *request, struct site *site)
{
    const char *scheme = forwarded(request, "X-Forwarded-Proto");
    site->secure = scheme ? text_starts_with(scheme, "https") : request->connection->tls != NULL;

    const char *host = forwarded(request, "X-Forwarded-Host");
    if (!host)
        host = request_header(request, "Host");
    if (!host)
        host = host_of(request->http->local_url);
    snprintf(site->origin, sizeof(site->origin), "%s://%.*s", site->secure ? "https" : "http",
             (int)strspn(host, URL_HOST_CHARACTERS), host);

    const char *prefix = forwarded(request, "X-Forwarded-Prefix");
    if (!prefix || !url_is_plain_path(prefix))
        prefix = "/";
    snprintf(site->root, sizeof(site->root), "%s%s", prefix,
             prefix[strlen(prefix) - 1] == '/' ? "" : "/");
}

void site_read(struct request *request)
{
    struct site *site = &request->site;
    site->client = find_client(request);
    read_headers(request, site);

    const char *public_url = request->http->config.public_url;
    const char *page = request_header(request, "Origin");
    if (same_host(public_url, page ? page : site->origin)) {
        const char *root = site_path_of(public_url);
        snprintf(site->origin, sizeof(site->origin), "%.*s", (int)(root - public_url), public_url);
        TEXT_COPY(site->root, root);
        site->secure = text_starts_with(public_url, "https:");
    }

    /* Browsers send at least one of these with whatever could do harm; programs send neither. */
    const char *verdict = request_header(request, "Sec-Fetch-Site");
    if (verdict)
        site->foreign = strcmp(verdict, "same-origin") != 0 && strcmp(verdict, "none") != 0;
    else
        site->foreign = page && !same_host(page, site->origin);
}
