/* A camera's URL. Its password may be anywhere: before the host, in the path, or in the query. */
#pragma once

#include "common/error.h"

#define URL_SIZE      2048
#define URL_HOST_SIZE 256

struct url_description {
    char text[128];
};

/* The part that is safe to show: "rtsp://192.0.2.7:554". */
struct url_description url_describe(const char *url);

/* Whether it has USER:PASSWORD@ before the host. */
bool url_has_login(const char *url);

/*
 * Escapes a /, ? or # in a password, which would make a host of what is before it. Returns whether
 * there was any doubt about the host. Where both readings are as likely, the URL stays as it is.
 */
bool url_mend_login(char *url, size_t size);

/* Whether it can be a camera's. The error quotes none of it. */
int url_check(const char *url, struct error *err);
