#include "api/http/problem_page.h"

#include "api/http/request.h"

#include <event2/buffer.h>
#include <stdlib.h>
#include <string.h>

#define ASK_AGAIN "Ask the person who sent it for a new link."

/* The first that matches wins; 0 matches any status. */
static const struct wording {
    int status;
    const char *heading, *advice;
} wordings[] = {
    {400, "This link is not complete", "Check that all of it was copied."},
    {401, "This link does not work",
     "It needs a login, or a part of it is missing. Check that all of it was copied."},
    {403, "This link does not work", ASK_AGAIN},
    {404, "There is nothing at this link",
     "The link may be wrong, or the video may have been deleted."},
    {410, "This link does not work any more", ASK_AGAIN},
    {429, "The recorder is busy", "Try again in a minute."},
    {503, "The recorder cannot do this just now", "Try again in a minute."},
    {0, "The recorder cannot open this link", "Tell the person who sent it."},
};

/* The quality that an Accept header gives to a type that it names; 0 if it does not name it. */
static double quality_of(const char *accept, const char *type)
{
    const char *item = strcasestr(accept, type);
    if (!item)
        return 0;
    const char *quality = strstr(item, "q=");
    return quality && quality < strchrnul(item, ',') ? strtod(quality + 2, NULL) : 1;
}

bool problem_page_is_wanted(const struct request *request)
{
    const char *accept = request_header(request, "Accept");
    return accept && quality_of(accept, "text/html") > quality_of(accept, "json");
}

static void add_escaped(struct evbuffer *page, const char *text)
{
    for (; *text; text++) {
        if (strchr("<>&\"'", *text))
            evbuffer_add_printf(page, "&#%d;", *text);
        else
            evbuffer_add(page, text, 1);
    }
}

void problem_page_render(struct request *request)
{
    int status = request->reply.status;
    const struct wording *wording = wordings;
    while (wording->status && wording->status != status)
        wording++;
    const char *detail = json_string_value(json_object_get(request->reply.json, "detail"));

    struct evbuffer *page = must(evbuffer_new());
    evbuffer_add_printf(
        page,
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
        "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
        "<title>%s</title>\n"
        "<style>html { color-scheme: light dark; font: 1.1rem/1.5 system-ui, sans-serif }\n"
        "body { max-width: 36rem; margin: 15vh auto; padding: 0 1.5rem; overflow-wrap: anywhere }"
        "</style>\n<h1>%s</h1>\n<p>%s</p>\n<p>The recorder says: ",
        wording->heading, wording->heading, wording->advice);
    add_escaped(page, detail ? detail : "");
    evbuffer_add_printf(page, " (error %d).</p>\n</html>\n", status);

    reply_header(request, "Content-Type", "text/html; charset=utf-8");
    reply_header(request, "Content-Security-Policy",
                 "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'");
    size_t size = evbuffer_get_length(page);
    reply_response(
        request, status,
        MHD_create_response_from_buffer(size, evbuffer_pullup(page, -1), MHD_RESPMEM_MUST_COPY));
    evbuffer_free(page);
}
