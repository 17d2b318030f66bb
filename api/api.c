#include "api/handler/private.h"

#include "api/auth/links.h"
#include "api/auth/throttle.h"
#include "api/http/server.h"
#include "api/link_key.h"
#include "api/revocation.h"
#include "common/log.h"
#include "common/worker.h"
#include "config/tls.h"
#include "recorder/broadcast.h"

#include <event2/event.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define CLOSE_TIMEOUT (2 * SECOND)

static const struct timeval retry_period = {.tv_sec = 1};

static struct api_config with_defaults(const struct api_config *given)
{
    struct api_config config = *given;
    if (!config.listen[0])
        TEXT_COPY(config.listen, API_DEFAULT_LISTEN);
    if (!config.trusted_proxies[0])
        TEXT_COPY(config.trusted_proxies, API_DEFAULT_TRUSTED_PROXIES);
    if (!config.max_connections)
        config.max_connections = API_DEFAULT_MAX_CONNECTIONS;
    if (!config.idle_timeout)
        config.idle_timeout = API_DEFAULT_IDLE_TIMEOUT;
    size_t length = strlen(config.public_url);
    if (length && config.public_url[length - 1] != '/')
        text_copy(config.public_url + length, sizeof(config.public_url) - length, "/");
    return config;
}

static void keep_config(struct api *api, struct api_config config)
{
    tls_ref(config.tls);
    tls_unref(&api->config.tls);
    api->config = config;
}

static bool needs_new_server(const struct api_config *old, const struct api_config *new)
{
    return strcmp(old->listen, new->listen) != 0 || old->max_connections != new->max_connections ||
           old->idle_timeout != new->idle_timeout ||
           !old->tls_certificate[0] != !new->tls_certificate[0];
}

/* Returns a socket that listens where config says, which may be where we listen already. */
static int open_listener(struct api *api, const struct api_config *config, struct error *err)
{
    if (!api->server)
        return address_listen_early(config->listen, err);
    if (strcmp(config->listen, api->config.listen) == 0) {
        int same = fcntl(api->listener, F_DUPFD_CLOEXEC, 0);
        return same < 0 ? error_errno(err, "cannot listen on %s", config->listen) : same;
    }
    int listener = address_listen(config->listen, err);
    if (listener == -EADDRINUSE) {
        /* It may be we who are in the way, as when 127.0.0.1:8080 becomes 0.0.0.0:8080. */
        shutdown(api->listener, SHUT_RD);
        listener = address_listen(config->listen, err);
        if (listener < 0 && listen(api->listener, SOMAXCONN) < 0)
            log_error("cannot listen on %s any more", api->config.listen);
    }
    return listener;
}

static void stop_server(struct api *api)
{
    if (!api->server)
        return;
    server_close(api->server);
    close(api->listener);
    api->server = NULL;
}

static int replace_server(struct api *api, const struct api_config *config, struct tls *tls,
                          struct error *err)
{
    int listener = open_listener(api, config, err);
    if (listener < 0)
        return listener;
    struct server *server;
    int result = server_open(&server, api, config, listener, tls, err);
    if (result < 0) {
        close(listener);
        return result;
    }
    stop_server(api);
    api->server = server;
    api->listener = listener;
    snprintf(api->local_url, sizeof(api->local_url), "%s://%s/", tls ? "https" : "http",
             address_of_listener(listener).text);
    return 0;
}

static int apply(struct api *api, const struct api_config *given, struct error *err)
{
    struct api_config config = with_defaults(given);
    struct networks proxies;
    int result = networks_parse(config.trusted_proxies, &proxies, err);
    if (result == 0 && (!api->server || needs_new_server(&api->config, &config)))
        result = replace_server(api, &config, config.tls, err);
    if (result == 0) {
        server_use_certificate(api->server, config.tls);
        keep_config(api, config);
        api->proxies = proxies;
    }
    return result;
}

int api_reload(struct api *api, const struct api_config *config, struct error *err)
{
    struct error cause;
    bool was_serving = api->server;
    int result = apply(api, config, was_serving ? err : &cause);
    if (was_serving)
        return result;
    if (result == 0) {
        log_info("dvrd " DVRD_VERSION " is listening on %s", api->local_url);
        evtimer_del(api->retry);
        return 0;
    }

    if (strcmp(cause.message, api->refusal.message) != 0)
        log_error("%s; the dashboard cannot be reached, but dvrd records, and keeps trying",
                  cause.message);
    api->refusal = cause;
    keep_config(api, with_defaults(config));
    snprintf(api->local_url, sizeof(api->local_url), "%s://%s/",
             config->tls_certificate[0] ? "https" : "http", api->config.listen);
    evtimer_add(api->retry, &retry_period);
    return 0;
}

static void try_again(evutil_socket_t fd UNUSED, short what UNUSED, void *context)
{
    struct api *api = context;
    api_reload(api, &api->config, NULL);
}

struct api *api_new(const struct api_config *config, const struct api_services *services)
{
    struct api *api = xcalloc(1, sizeof(*api));
    api->services = *services;
    api->jobs = lanes_start(services->loop);
    api->throttle = throttle_new();
    api->revocation = revocation_new(api);
    api->broadcasts = broadcasts_new(services->recorder);
    api->key_loader = link_key_load(api);
    api->retry = must(evtimer_new(services->loop, try_again, api));
    api_reload(api, config, NULL);
    return api;
}

bool api_close(struct api *api)
{
    if (!api)
        return true;
    stop_server(api);
    event_free(api->retry);
    if (!jobs_close(api->jobs, real_now() + CLOSE_TIMEOUT)) {
        log_warning("leaving behind a request that is waiting for a disk");
        return false;
    }
    broadcasts_free(api->broadcasts);
    revocation_free(api->revocation);
    throttle_free(api->throttle);
    link_key_free(api->key_loader);
    tls_unref(&api->config.tls);
    free(api);
    return true;
}

const char *api_public_url(const struct api *api)
{
    return api->config.public_url[0] ? api->config.public_url : api->local_url;
}

char *api_setup_link(struct api *api)
{
    if (account_count(api->services.state, ACCOUNT_USER, NULL) != 0)
        return NULL;
    if (!api->setup_secret[0])
        credential_invent("", api->setup_secret);
    return xasprintf("%s#/setup?secret=%s", api_public_url(api), api->setup_secret);
}

char *api_demo_link(struct api *api, struct error *err)
{
    char password[CREDENTIAL_SIZE];
    credential_invent("", password);
    int result = user_add(api->services.state, DEMO_USER, password,
                          &(struct grant){.role = ROLE_ADMIN}, err);
    if (result < 0 && result != -EEXIST)
        return NULL;
    credential_invent("", api->demo_secret);
    return xasprintf("%s%slogin?token=%s", api_public_url(api), &API_PREFIX[1], api->demo_secret);
}

char *api_signed_link(const struct api *api, const char *target, int64_t lifetime)
{
    struct link link = {.expires = wallclock_now(api->services.wall) + lifetime};
    char *signed_target = link_sign(api->link_key, "", target, link);
    char *url = xasprintf("%s%s%s", api_public_url(api), &API_PREFIX[1], signed_target);
    free(signed_target);
    return url;
}
