/* How the client sees us, which a reverse proxy in between makes differ from what we see. */
#pragma once

#include "config/api_config.h"

#include <netinet/in.h>

struct request;

struct site {
    struct in6_addr client;
    bool secure;               /* the client speaks HTTPS */
    char origin[API_URL_SIZE]; /* "https://example.org:8443" */
    char root[API_URL_SIZE];   /* the path of the dashboard: "/" or "/dvr/" */
    bool foreign;              /* a page of another origin sent the request */
};

/* Fills in request->site. Main thread. */
void site_read(struct request *request);

/* The path of a URL, or "/". */
const char *site_path_of(const char *url);
