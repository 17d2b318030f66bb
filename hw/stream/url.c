#include "hw/stream/url.h"

#include <stdio.h>
#include <string.h>

#define DIGITS "0123456789"

struct parts {
    int scheme_length;
    const char *host, *port, *rest; /* port is at its colon, or is the same as rest */
};

static bool split(const char *url, struct parts *parts)
{
    static const char *const schemes[] = {"rtsp://", "rtsps://", "http://", "https://"};
    size_t i = 0;
    while (i < ARRAY_LEN(schemes) && !text_starts_with(url, schemes[i]))
        i++;
    if (i == ARRAY_LEN(schemes))
        return false;
    parts->scheme_length = (int)strlen(schemes[i]);
    const char *start = url + parts->scheme_length;
    parts->rest = start + strcspn(start, "/?#");
    const char *at = memrchr(start, '@', parts->rest - start);
    parts->host = at ? at + 1 : start;
    const char *after_ipv6 = parts->host + (*parts->host == '[' ? strcspn(parts->host, "]/?#") : 0);
    parts->port = after_ipv6 + strcspn(after_ipv6, ":/?#");
    return true;
}

static bool has_sound_port(const struct parts *parts)
{
    size_t length = parts->rest - parts->port;
    return length == 0 ||
           (length > 1 && length <= 6 && strspn(parts->port + 1, DIGITS) == length - 1);
}

struct url_description url_describe(const char *url)
{
    struct url_description description = {"a network address"};
    struct parts parts;
    if (!split(url, &parts))
        return description;
    /* A later @ may end a password with a slash in it, whose start we have taken for the host. */
    if (strchr(parts.rest, '@') || !has_sound_port(&parts))
        snprintf(description.text, sizeof(description.text), "%.*s...", parts.scheme_length, url);
    else
        snprintf(description.text, sizeof(description.text), "%.*s%.*s", parts.scheme_length, url,
                 (int)(parts.rest - parts.host), parts.host);
    text_sanitize(description.text);
    return description;
}

int url_check(const char *url, struct error *err)
{
    struct parts parts;
    if (!split(url, &parts))
        return error_set(err, -EINVAL,
                         "a camera's URL starts with rtsp://, rtsps://, http:// or https://");
    if (parts.port == parts.host)
        return error_set(err, -EINVAL, "the camera's URL names no host");
    if (!has_sound_port(&parts))
        return error_set(err, -EINVAL,
                         "the port in the camera's URL is not a number; in a password, write "
                         "/ as %%2F, ? as %%3F and # as %%23");
    return 0;
}
