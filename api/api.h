/*
 * The HTTP API and the dashboard's files. Every call is made on the thread that runs the event
 * loop, which must have been made after evthread_use_pthreads(), with SIGPIPE ignored.
 */
#pragma once

#include "common/error.h"
#include "common/wallclock.h"

#include <limits.h>

#define API_DEFAULT_LISTEN          "127.0.0.1:8080"
#define API_DEFAULT_TRUSTED_PROXIES "127.0.0.0/8, ::1"
#define API_DEFAULT_MAX_CONNECTIONS 1024
#define API_DEFAULT_IDLE_TIMEOUT    (60 * SECOND)
#define API_URL_SIZE                512

struct event_base;
struct recorder;
struct state;
struct storage;
struct webhooks;

/* The keys of [server]. An empty text or a zero means the default. */
struct api_config {
    char listen[128];               /* ADDRESS:PORT, [IPv6]:PORT, or a port on loopback */
    char tls_certificate[PATH_MAX]; /* PEM files; both or neither */
    char tls_key[PATH_MAX];
    char public_url[API_URL_SIZE]; /* as browsers reach us: https://example.org/dvr/ */
    char trusted_proxies[512];     /* addresses and networks, with commas between; or "none" */
    int max_connections;
    int64_t idle_timeout;
};

/* Each checks the text of one key, for the config file's parser. */
int api_check_listen(const char *text, struct error *err);
int api_check_public_url(const char *text, struct error *err);
int api_check_trusted_proxies(const char *text, struct error *err);
/*
 * Checks that the certificate and key, if any, can be read and belong together. Sets warning if the
 * certificate is not valid today, or expires soon.
 */
int api_check_tls(const struct api_config *config, struct error *warning, struct error *err);

/* All of these outlive the API. */
struct api_services {
    struct event_base *loop;
    const struct wallclock *wall;
    struct recorder *recorder;
    struct storage *storage;
    struct state *state;
    struct webhooks *webhooks;
};

struct api;

/* Starts listening. If it cannot, it logs why and keeps trying. Both arguments are copied. */
struct api *api_new(const struct api_config *config, const struct api_services *services);

/*
 * Applies a config and reads the certificate again. Connections stay open unless the address, the
 * limits or the use of TLS changed. On failure everything stays as it was.
 */
int api_reload(struct api *api, const struct api_config *given, struct error *err);

/*
 * Ends every connection. Call it once the loop has stopped, before the services close. False if a
 * worker is stuck: the services must then stay in memory. Takes NULL.
 */
bool api_close(struct api *api);

/* public_url, or else where we listen. It ends with '/'. */
const char *api_public_url(const struct api *api);

/* The caller frees each of these links. The first two block, so they belong to start-up. */

/* The link that creates the first administrator, once; or NULL if there is a user already. */
char *api_setup_link(struct api *api);

/*
 * For the demo: a link that logs anyone who follows it in as an administrator, until the API
 * closes. Creates the user "demo", with a password that nobody knows. NULL on failure.
 */
char *api_demo_link(struct api *api, struct error *err);

/* A link that lets anyone GET target ("events/7/thumbnail.jpg") as a viewer, for lifetime. */
char *api_signed_link(const struct api *api, const char *target, int64_t lifetime);
