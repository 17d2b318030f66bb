/* The body of a camera's reply over HTTP. Functions return FFmpeg's statuses. */
#pragma once

#include "hw/stream/client/client.h"

struct http_body {
    AVIOContext *io;
    bool multipart;
    int64_t size; /* negative if the camera does not say */
    /* Only with our own client. */
    struct client *client;
    int64_t left; /* of the chunk, or of the whole */
};

/* Through libavformat. Close the body even if this fails. */
int http_body_open(struct http_body *body, const char *url, const AVDictionary *options,
                   AVIOInterruptCB interrupt);
/* Through our own client, which must outlive it. */
int http_body_request(struct http_body *body, struct client *client);
/* Safe when zeroed. */
void http_body_close(struct http_body *body);
