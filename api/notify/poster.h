/* HTTP POSTs through libcurl, side by side on the event loop. Main thread only. */
#pragma once

#include <stdint.h>

struct event_base;
struct post;
struct poster;

struct post_request {
    const char *url;            /* http or https; redirects are not followed */
    const char *const *headers; /* ends with NULL */
    const char *body;
    const char *ca_file; /* empty is the system's certificates */
    int64_t timeout;
    void *context;
    /* The post is gone by then. status is 0 if there was no reply, and problem says why. */
    void (*done)(void *context, int status, const char *problem);
};

struct poster *poster_new(struct event_base *loop);
/* Cancel every post first. */
void poster_free(struct poster *poster);

/* request is copied. done is never called before this returns. */
struct post *post_start(struct poster *poster, const struct post_request *request);
/* done is not called. Takes NULL. */
void post_cancel(struct post *post);
