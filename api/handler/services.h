/* The parts of the daemon that the API works with. */
#pragma once

#include "common/wallclock.h"

struct event_base;
struct recorder;
struct state;
struct storage;
struct webhooks;

/* All of these outlive the API. */
struct api_services {
    struct event_base *loop;
    const struct wallclock *wall;
    struct recorder *recorder;
    struct storage *storage;
    struct state *state;
    struct webhooks *webhooks;
};
