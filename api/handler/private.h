/*
 * The API's parts. Any thread may read services, link_key and the secrets, and use the throttle.
 * The trail belongs to LANE_AUDIT, and the rest to the main thread.
 */
#pragma once

#include "api/api.h"
#include "api/request_audit.h"
#include "common/address.h"
#include "storage/state/accounts.h"

#include <stdatomic.h>
#include <sys/queue.h>

#define API_PREFIX "/api/v1/"
#define DEMO_USER  "demo"

struct api {
    struct api_services services;
    struct api_config config; /* with the defaults filled in */
    struct networks proxies;
    char local_url[API_URL_SIZE];

    int listener;
    struct server *server; /* NULL until it can listen */
    struct event *retry;
    struct error refusal; /* why it cannot, as last logged */
    struct jobs *jobs;
    struct throttle *throttle;
    struct revocation *revocation;
    struct broadcasts *broadcasts;
    LIST_HEAD(, mjpeg_feed) mjpeg_feeds;
    struct request_audit audit;
    atomic_int uses_waiting; /* to be written; see credential.c */

    LIST_HEAD(, request) requests; /* those whose client is still there */
    uint64_t requests_begun;

    struct link_key *key_loader;
    const unsigned char *_Atomic link_key;
    char setup_secret[CREDENTIAL_SIZE]; /* each is empty unless its link was asked for */
    char demo_secret[CREDENTIAL_SIZE];
};
