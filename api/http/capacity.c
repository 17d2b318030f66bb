#include "api/http/capacity.h"

#include "api/handler/private.h"
#include "recorder/recorder.h"

#include <sys/resource.h>

#define RESERVED             96 /* for databases, volumes, notifications and closing sockets */
#define RESERVED_PER_CHANNEL 8  /* for its device or camera, and the files being written */
#define FEWEST_SOCKETS       16

static int sockets_allowed(const struct api *api)
{
    struct rlimit limit = {RLIM_INFINITY, RLIM_INFINITY};
    getrlimit(RLIMIT_NOFILE, &limit);
    int unreserved = (int)MIN(limit.rlim_cur, INT_MAX) - RESERVED;
    for (size_t i = 0; recorder_channel_at(api->services.recorder, i); i++)
        unreserved -= RESERVED_PER_CHANNEL;
    /* A download has a file open beside its socket, and a WebSocket over TLS two more sockets. */
    int per_client = api->config.tls_certificate[0] ? 3 : 2;
    return MAX(unreserved / per_client, FEWEST_SOCKETS);
}

struct capacity capacity_of(const struct api *api)
{
    int sockets = sockets_allowed(api);
    int spare = MIN(CAPACITY_SPARE, sockets / 8);
    int requests = MIN(api->config.max_connections, sockets - 2 * spare);
    return (struct capacity){requests, requests + spare, requests + 2 * spare};
}
