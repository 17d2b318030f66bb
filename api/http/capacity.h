/* How many clients we can serve and still leave recording the descriptors that it needs. */
#pragma once

#include "api/http/http.h"

/* Beyond max_connections: room for logins, and to read a request and answer that we are full. */
#define CAPACITY_SPARE 128

struct capacity {
    int requests;    /* being answered at once; max_connections, unless descriptors are short */
    int connections; /* beyond this, the longest idle are dropped */
    int sockets;     /* beyond this, none is accepted */
};

/* As it is now: it follows the number of channels. Main thread. */
struct capacity capacity_of(const struct http *http);
