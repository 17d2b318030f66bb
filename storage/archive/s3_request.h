/* One signed request. Only the s3 files include this. */
#pragma once

#include "storage/archive/s3.h"

#include <curl/curl.h>

#define S3_LARGEST_DOCUMENT (16 << 20)

struct s3 {
    struct archive_config config;
    struct s3_watch watch;
    CURL *curl;      /* keeps the connection open */
    int64_t send_at; /* real time before which the bandwidth allows no more */
    bool told_of_versions;

    /* Set by s3_locate(). */
    bool located;     /* for good; otherwise these are a guess */
    char *bucket_url; /* may end with a slash */
    char *folder;     /* what every key starts with, before a slash */
};

struct s3_request {
    const char *method;
    const char *url;
    const struct s3_body *body; /* or NULL */
    const char *range;          /* or NULL */
    struct mp4_buffer *reply;   /* a zero follows what is put there */
    size_t largest_reply;
};

int s3_send(struct s3 *s3, const struct s3_request *request, struct error *err);

/* Works out bucket_url and folder, unless they are known. */
int s3_locate(struct s3 *s3, struct error *err);

/* Where a listing starts. Either may be NULL. */
struct s3_page {
    const char *token, *after_key;
};

/* Fetches a page of the keys in a folder. */
int s3_fetch_page(struct s3 *s3, const char *bucket_url, const char *folder, struct s3_page page,
                  struct mp4_buffer *reply, struct error *err);

/* Copies the text of the first such element. Returns where that ends, or NULL if there is none. */
const char *xml_element(const char *xml, const char *name, char *text, size_t size);
