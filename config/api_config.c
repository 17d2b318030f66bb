#include "config/api_config.h"

#include "common/address.h"

#include <string.h>

bool url_is_plain_path(const char *text)
{
    return text[0] == '/' && !text[strspn(text, URL_WORD_CHARACTERS "/")];
}

int api_check_public_url(const char *text, struct error *err)
{
    if (text_starts_with(text, "http://") || text_starts_with(text, "https://")) {
        const char *host = text + strcspn(text, ":") + strlen("://");
        const char *rest = host + strspn(host, URL_HOST_CHARACTERS);
        if (rest > host && (!rest[0] || url_is_plain_path(rest)))
            return 0;
    }
    return error_set(err, -EINVAL,
                     "'%s' is not the URL of the dashboard, such as https://example.org/dvr/",
                     text);
}

int api_check_trusted_proxies(const char *text, struct error *err)
{
    struct networks networks;
    return networks_parse(text, &networks, err);
}
