#include "api/http/capacity.h"

#include <sys/resource.h>

#define FEWEST_SOCKETS 16

static int sockets_allowed(const struct http *http)
{
    struct rlimit limit = {RLIM_INFINITY, RLIM_INFINITY};
    getrlimit(RLIMIT_NOFILE, &limit);
    int unreserved =
        (int)MIN(limit.rlim_cur, INT_MAX) - http->hooks->count_reserved_files(http->context);
    /* A download has a file open beside its socket, and a WebSocket over TLS two more sockets. */
    int per_client = http->config.tls_certificate[0] ? 3 : 2;
    return MAX(unreserved / per_client, FEWEST_SOCKETS);
}

struct capacity capacity_of(const struct http *http)
{
    int sockets = sockets_allowed(http);
    int spare = MIN(CAPACITY_SPARE, sockets / 8);
    int requests = MIN(http->config.max_connections, sockets - 2 * spare);
    return (struct capacity){requests, requests + spare, requests + 2 * spare};
}
