#include "api/link_key.h"

#include "api/handler/private.h"

#include <event2/event.h>
#include <sodium.h>
#include <stdlib.h>

#define KEY_SIZE      32
#define RETRY_SECONDS 1

struct link_key {
    struct api *api;
    struct event *timer;
    struct job job;
    unsigned char stored[KEY_SIZE], stand_in[KEY_SIZE];
};

static void read_key(void *context)
{
    struct link_key *key = context;
    if (state_secret(key->api->services.state, "links", key->stored, KEY_SIZE, NULL) == 0)
        key->api->link_key = key->stored;
}

static void retry_if_needed(void *context)
{
    struct link_key *key = context;
    if (key->api->link_key != key->stored)
        event_add(key->timer, &(struct timeval){.tv_sec = RETRY_SECONDS});
}

static void on_timer(evutil_socket_t fd UNUSED, short what UNUSED, void *context)
{
    struct link_key *key = context;
    key->job = (struct job){.context = key, .run = read_key, .done = retry_if_needed};
    if (!jobs_submit(key->api->jobs, LANE_DATABASE, &key->job))
        retry_if_needed(key);
}

struct link_key *link_key_load(struct api *api)
{
    struct link_key *key = xcalloc(1, sizeof(*key));
    key->api = api;
    key->timer = must(evtimer_new(api->services.loop, on_timer, key));
    randombytes_buf(key->stand_in, KEY_SIZE);
    api->link_key = key->stand_in;
    read_key(key);
    retry_if_needed(key);
    return key;
}

void link_key_free(struct link_key *key)
{
    event_free(key->timer);
    free(key);
}
