#include "api/notify/endpoint.h"

#include "api/notify/signature.h"

#include <event2/event.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define FIRST_RETRY   SECOND
#define LONGEST_RETRY (30 * SECOND)

static void keep_done(struct endpoint *endpoint, struct message *message)
{
    TAILQ_INSERT_TAIL(&endpoint->done, message, link);
    if (++endpoint->done_count > OUTBOX_DONE_KEPT) {
        struct message *oldest = TAILQ_FIRST(&endpoint->done);
        TAILQ_REMOVE(&endpoint->done, oldest, link);
        endpoint->done_count--;
        free(oldest);
    }
}

static void retire_first(struct endpoint *endpoint, enum message_state state)
{
    struct message *message = TAILQ_FIRST(&endpoint->pending);
    TAILQ_REMOVE(&endpoint->pending, message, link);
    endpoint->pending_count--;
    message->state = state;
    outbox_save(endpoint->services->outbox, message);
    keep_done(endpoint, message);
}

static void try_after(struct endpoint *endpoint, int64_t delay)
{
    event_add(endpoint->timer, &(struct timeval){delay / SECOND, delay % SECOND});
}

static void on_done(void *context, int status, const char *problem)
{
    struct endpoint *endpoint = context;
    struct message *message = TAILQ_FIRST(&endpoint->pending);
    endpoint->post = NULL;
    message->status = status;
    message->problem[0] = '\0';
    if (status / 100 == 2) {
        if (endpoint->delay)
            log_info("webhook %s works again", endpoint->config.id);
        endpoint->delivered++;
        endpoint->delay = 0;
        endpoint->trouble = (struct log_repeat){0};
        retire_first(endpoint, MESSAGE_DELIVERED);
    } else {
        if (status)
            snprintf(message->problem, sizeof(message->problem), "the receiver answered %d%s",
                     status, status / 100 == 3 ? ", and redirects are not followed" : "");
        else
            TEXT_COPY(message->problem, problem);
        log_once(&endpoint->trouble, LOG_LEVEL_WARNING, "webhook %s: %s; trying on",
                 endpoint->config.id, message->problem);
        endpoint->failures++;
        endpoint->delay = backoff_next(endpoint->delay, FIRST_RETRY, LONGEST_RETRY);
        outbox_save(endpoint->services->outbox, message);
    }
    try_after(endpoint, endpoint->delay);
}

static void on_timer(evutil_socket_t fd UNUSED, short what UNUSED, void *context)
{
    struct endpoint *endpoint = context;
    const struct webhook_config *config = &endpoint->config;
    struct message *message = TAILQ_FIRST(&endpoint->pending);
    if (!message || endpoint->post)
        return;
    message->attempts++;
    message->attempted = wallclock_now(endpoint->services->wall);

    int64_t seconds = message->attempted / SECOND;
    char id[64], timestamp[64], signature[96];
    snprintf(id, sizeof(id), "webhook-id: %s", message->id);
    snprintf(timestamp, sizeof(timestamp), "webhook-timestamp: %" PRId64, seconds);
    const char *headers[WEBHOOK_MAX_HEADERS + 6] = {"Content-Type: application/json", "Expect:", id,
                                                    timestamp};
    size_t count = 4;
    if (config->secret[0]) {
        snprintf(signature, sizeof(signature), "webhook-signature: %s",
                 signature_make(config->secret, message->id, seconds, message->body).text);
        headers[count++] = signature;
    }
    for (size_t i = 0; i < WEBHOOK_MAX_HEADERS && config->headers[i][0]; i++)
        headers[count++] = config->headers[i];

    struct post_request request = {
        config->url, headers, message->body, config->ca_file, config->timeout, endpoint, on_done,
    };
    endpoint->post = post_start(endpoint->services->poster, &request);
}

struct endpoint *endpoint_new(const struct endpoint_services *services, const char *id)
{
    struct endpoint *endpoint = xcalloc(1, sizeof(*endpoint));
    endpoint->services = services;
    TEXT_COPY(endpoint->config.id, id);
    TAILQ_INIT(&endpoint->pending);
    TAILQ_INIT(&endpoint->done);
    endpoint->timer = must(evtimer_new(services->loop, on_timer, endpoint));
    return endpoint;
}

void endpoint_free(struct endpoint *endpoint)
{
    post_cancel(endpoint->post);
    event_free(endpoint->timer);
    TAILQ_CONCAT(&endpoint->done, &endpoint->pending, link);
    for (struct message *next, *message = TAILQ_FIRST(&endpoint->done); message; message = next) {
        next = TAILQ_NEXT(message, link);
        free(message);
    }
    free(endpoint);
}

void endpoint_restore(struct endpoint *endpoint, struct message *message)
{
    endpoint->last_number = message->number;
    if (message->state != MESSAGE_PENDING) {
        keep_done(endpoint, message);
        return;
    }
    TAILQ_INSERT_TAIL(&endpoint->pending, message, link);
    endpoint->pending_count++;
}

void endpoint_hurry(struct endpoint *endpoint)
{
    try_after(endpoint, 0);
}

void endpoint_configure(struct endpoint *endpoint, const struct webhook_config *config)
{
    endpoint->config = *config;
    endpoint_hurry(endpoint);
}

static void make_room(struct endpoint *endpoint)
{
    if (endpoint->pending_count < endpoint->config.max_backlog)
        return;
    if (endpoint->dropped == 0)
        log_error("webhook %s has %d messages waiting, so the oldest are dropped",
                  endpoint->config.id, endpoint->pending_count);
    post_cancel(endpoint->post);
    endpoint->post = NULL;
    for (; endpoint->pending_count >= endpoint->config.max_backlog; endpoint->dropped++)
        retire_first(endpoint, MESSAGE_DROPPED);
}

void endpoint_send(struct endpoint *endpoint, struct message *message)
{
    make_room(endpoint);
    TEXT_COPY(message->webhook, endpoint->config.id);
    message->number = endpoint->last_number + 1;
    message->created = wallclock_now(endpoint->services->wall);
    endpoint_restore(endpoint, message);
    outbox_save(endpoint->services->outbox, message);
    if (!endpoint->post && !evtimer_pending(endpoint->timer, NULL))
        try_after(endpoint, endpoint->delay);
}
