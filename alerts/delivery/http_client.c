#include "alerts/delivery/http_client.h"

#include "common/util.h"

#include <curl/curl.h>
#include <event2/event.h>
#include <stdlib.h>

struct http_client {
    struct event_base *loop;
    CURLM *multi;
    struct event *timer;
};

struct post {
    struct http_client *client;
    CURL *easy;
    struct curl_slist *headers;
    void *context;
    void (*done)(void *context, const struct post_reply *reply);
};

void post_cancel(struct post *post)
{
    if (!post)
        return;
    curl_multi_remove_handle(post->client->multi, post->easy);
    curl_easy_cleanup(post->easy);
    curl_slist_free_all(post->headers);
    free(post);
}

static void finish(CURL *easy, CURLcode result)
{
    void *private;
    long status = 0;
    curl_off_t seconds = 0;
    curl_easy_getinfo(easy, CURLINFO_PRIVATE, &private);
    curl_easy_getinfo(easy, CURLINFO_RESPONSE_CODE, &status);
    curl_easy_getinfo(easy, CURLINFO_RETRY_AFTER, &seconds);
    struct post finished = *(struct post *)private;
    post_cancel(private);
    /* libcurl's detailed message can quote the URL, which may be a secret. */
    struct post_reply reply = {(int)status, curl_easy_strerror(result),
                               CLAMP(seconds, 0, POST_LONGEST_WAIT / SECOND) * SECOND};
    finished.done(finished.context, &reply);
}

static void on_ready(evutil_socket_t fd, short what, void *context)
{
    struct http_client *client = context;
    int count,
        ready = (what & EV_READ ? CURL_CSELECT_IN : 0) | (what & EV_WRITE ? CURL_CSELECT_OUT : 0);
    curl_multi_socket_action(client->multi, what & EV_TIMEOUT ? CURL_SOCKET_TIMEOUT : fd, ready,
                             &count);
    for (const CURLMsg *news; (news = curl_multi_info_read(client->multi, &count));)
        if (news->msg == CURLMSG_DONE)
            finish(news->easy_handle, news->data.result);
}

static int watch_socket(CURL *easy UNUSED, curl_socket_t fd, int what, void *context, void *watch)
{
    struct http_client *client = context;
    if (watch)
        event_free(watch);
    watch = NULL;
    if (what != CURL_POLL_REMOVE) {
        int events = (what & CURL_POLL_IN ? EV_READ : 0) | (what & CURL_POLL_OUT ? EV_WRITE : 0);
        watch = must(event_new(client->loop, fd, events | EV_PERSIST, on_ready, client));
        event_add(watch, NULL);
    }
    curl_multi_assign(client->multi, fd, watch);
    return 0;
}

static int set_timer(CURLM *multi UNUSED, long milliseconds, void *context)
{
    struct http_client *client = context;
    if (milliseconds < 0)
        return event_del(client->timer);
    return event_add(client->timer,
                     &(struct timeval){milliseconds / 1000, milliseconds % 1000 * 1000});
}

struct http_client *http_client_new(struct event_base *loop)
{
    curl_global_init(CURL_GLOBAL_DEFAULT);
    struct http_client *client = xcalloc(1, sizeof(*client));
    client->loop = loop;
    client->timer = must(evtimer_new(loop, on_ready, client));
    client->multi = must(curl_multi_init());
    curl_multi_setopt(client->multi, CURLMOPT_SOCKETFUNCTION, watch_socket);
    curl_multi_setopt(client->multi, CURLMOPT_SOCKETDATA, client);
    curl_multi_setopt(client->multi, CURLMOPT_TIMERFUNCTION, set_timer);
    curl_multi_setopt(client->multi, CURLMOPT_TIMERDATA, client);
    return client;
}

void http_client_free(struct http_client *client)
{
    curl_multi_cleanup(client->multi);
    event_free(client->timer);
    free(client);
    curl_global_cleanup();
}

static size_t ignore_reply(char *data UNUSED, size_t size, size_t count, void *context UNUSED)
{
    return size * count;
}

struct post *post_start(struct http_client *client, const struct post_request *request)
{
    struct post *post = xcalloc(1, sizeof(*post));
    *post = (struct post){client, must(curl_easy_init()), NULL, request->context, request->done};
    for (const char *const *header = request->headers; *header; header++)
        post->headers = must(curl_slist_append(post->headers, *header));

    CURL *easy = post->easy;
    curl_easy_setopt(easy, CURLOPT_PRIVATE, post);
    curl_easy_setopt(easy, CURLOPT_URL, request->url);
    curl_easy_setopt(easy, CURLOPT_PROTOCOLS_STR, "http,https");
    curl_easy_setopt(easy, CURLOPT_HTTPHEADER, post->headers);
    curl_easy_setopt(easy, CURLOPT_USERAGENT, "dvrd/" DVRD_VERSION);
    curl_easy_setopt(easy, CURLOPT_COPYPOSTFIELDS, request->body);
    curl_easy_setopt(easy, CURLOPT_TIMEOUT_MS, (long)(request->timeout / MILLISECOND));
    curl_easy_setopt(easy, CURLOPT_WRITEFUNCTION, ignore_reply);
    curl_easy_setopt(easy, CURLOPT_NOSIGNAL, 1L);
    /* Without this, cancelling a request blocks the loop until its name lookup ends. */
    curl_easy_setopt(easy, CURLOPT_QUICK_EXIT, 1L);
    if (request->ca_file[0])
        curl_easy_setopt(easy, CURLOPT_CAINFO, request->ca_file);
    curl_multi_add_handle(client->multi, easy);
    return post;
}
