#include "alerts/delivery/config.h"

#include <curl/curl.h>
#include <string.h>

int webhook_check_url(const char *text, struct error *err)
{
    if (strncasecmp(text, "http://", 7) != 0 && strncasecmp(text, "https://", 8) != 0)
        return error_set(err, -EINVAL, "it must start with http:// or https://");
    CURLU *url = must(curl_url());
    CURLUcode problem = curl_url_set(url, CURLUPART_URL, text, 0);
    curl_url_cleanup(url);
    if (problem != CURLUE_OK)
        return error_set(err, -EINVAL,
                         "it is not a URL (%s); in a password, write @ as %%40 and # as %%23",
                         curl_url_strerror(problem));
    return 0;
}

int webhook_check_header(const char *text, struct error *err)
{
    static const char *const ours[] = {
        "webhook-id",     "webhook-timestamp", "webhook-signature",
        "content-length", "transfer-encoding", NULL,
    };
    char name[ID_SIZE];
    text_copy(name, MIN(strcspn(text, ":") + 1, sizeof(name)), text);
    if (!text_is_id(name) || text[strlen(name)] != ':')
        return error_set(err, -EINVAL, "write it like X-Api-Key: value");
    if (text_find(ours, name) >= 0)
        return error_set(err, -EINVAL, "%s is set by dvrd itself", name);
    return 0;
}
