/* HTTP POSTs through libcurl, several at once, on the event loop. Main thread only. */
#pragma once

#include "common/clock.h"

#define POST_LONGEST_WAIT HOUR

struct event_base;
struct post;
struct http_client;

struct post_reply {
    int status;          /* 0 if none came */
    const char *problem; /* why none came */
    int64_t retry_after; /* the wait that it asks for, up to POST_LONGEST_WAIT; or 0 */
};

struct post_request {
    const char *url;            /* http or https; redirects are not followed */
    const char *const *headers; /* ends with NULL */
    const char *body;
    const char *ca_file; /* empty is the system's certificates */
    int64_t timeout;
    void *context;
    /* The post is already freed when this is called. */
    void (*done)(void *context, const struct post_reply *reply);
};

struct http_client *http_client_new(struct event_base *loop);
/* Cancel every post first. */
void http_client_free(struct http_client *client);

/* request is copied. done is never called before this returns. */
struct post *post_start(struct http_client *client, const struct post_request *request);
/* done is not called. Takes NULL. */
void post_cancel(struct post *post);
