/* One signed request. Only s3.c includes this. */
#pragma once

#include "storage/archive/s3.h"

#include <curl/curl.h>

struct s3 {
    struct archive_config config;
    struct s3_watch watch;
    CURL *curl;      /* keeps the connection open */
    int64_t send_at; /* real time before which the bandwidth allows no more */
};

struct s3_request {
    const char *method;
    const char *target;         /* what follows the bucket's name in the URL */
    const struct s3_body *body; /* or NULL */
    const char *range;          /* or NULL */
    struct mp4_buffer *reply;   /* a zero follows what is put there */
    size_t largest_reply;
};

int s3_send(struct s3 *s3, const struct s3_request *request, struct error *err);

/* Copies the text of the first such element. Returns where that ends, or NULL if there is none. */
const char *xml_element(const char *xml, const char *name, char *text, size_t size);
