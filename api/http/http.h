/*
 * An HTTP server that follows the config. It knows no route and no account: its hooks decide what
 * becomes of each request. Main thread only.
 */
#pragma once

#include "api/http/request.h"
#include "common/address.h"
#include "config/api_config.h"

struct http_hooks {
    /* The first step of every complete request. It may set request->context. */
    handler_fn *admit;
    /*
     * A request that has a context has got its reply; its client may have left. False holds the
     * reply back until request_send().
     */
    bool (*may_send)(struct request *request);
    /* How many open files the rest of the program needs just now. */
    int (*count_reserved_files)(void *context);
};

struct http {
    struct event_base *loop;
    const struct http_hooks *hooks;
    void *context;
    struct jobs *jobs; /* see enum lane */

    struct api_config config; /* with the defaults filled in */
    struct networks proxies;
    char local_url[API_URL_SIZE];

    int listener;
    struct server *server; /* NULL until it can listen */
    struct event *retry;
    struct error refusal; /* why it cannot, as last logged */

    LIST_HEAD(, request) requests; /* those whose client is still there */
    uint64_t requests_begun;
};

/* It listens from the first http_configure() on. hooks must outlive it. */
struct http *http_new(struct event_base *loop, const struct http_hooks *hooks, void *context);
/*
 * Until it has a listening socket, a failure is logged and tried again. After that, a failure is
 * returned, and everything stays as it was.
 */
int http_configure(struct http *http, const struct api_config *config, struct error *err);
/* Ends every connection. False if a job is stuck at the deadline: what it uses must then stay. */
bool http_close(struct http *http, int64_t deadline);
