#include "alerts/delivery/queue.h"

#include "alerts/notifiers/signature.h"

#include <event2/event.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define FIRST_RETRY    SECOND
#define LONGEST_RETRY  (30 * SECOND)
#define MOST_REFUSALS  3
#define MOST_SET_ASIDE 1000
#define HTTP_GONE      410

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

/* Into the list that its state calls for. */
static void hold(struct endpoint *endpoint, struct message *message)
{
    if (message->state == MESSAGE_PENDING) {
        TAILQ_INSERT_TAIL(&endpoint->pending, message, link);
        endpoint->pending_count++;
    } else if (message->state == MESSAGE_SET_ASIDE) {
        TAILQ_INSERT_TAIL(&endpoint->set_aside, message, link);
        endpoint->set_aside_count++;
    } else {
        keep_done(endpoint, message);
    }
}

static void change_state(struct endpoint *endpoint, struct message *message,
                         enum message_state state)
{
    if (message->state == MESSAGE_PENDING) {
        TAILQ_REMOVE(&endpoint->pending, message, link);
        endpoint->pending_count--;
        endpoint->refusals = 0;
    } else {
        TAILQ_REMOVE(&endpoint->set_aside, message, link);
        endpoint->set_aside_count--;
    }
    endpoint->dropped += state == MESSAGE_DROPPED;
    message->state = state;
    outbox_save(endpoint->services->outbox, message);
    hold(endpoint, message);
}

static void try_after(struct endpoint *endpoint, int64_t delay)
{
    event_add(endpoint->timer, &(struct timeval){delay / SECOND, delay % SECOND});
}

static void note_success(struct endpoint *endpoint, struct message *message)
{
    if (endpoint->problem[0])
        log_info("webhook %s works again", endpoint->config.id);
    endpoint->delivered++;
    endpoint->delay = 0;
    endpoint->problem[0] = message->problem[0] = '\0';
    endpoint->trouble = (struct log_repeat){0};
    change_state(endpoint, message, MESSAGE_DELIVERED);
}

/* These blame the message, so the next one may well be accepted. */
static bool is_refusal(int status)
{
    return status == 400 || status == 413 || status == 422;
}

static void set_aside(struct endpoint *endpoint, struct message *message)
{
    log_error("webhook %s: %s %d times to the %s message %s, which is now set aside",
              endpoint->config.id, message->problem, MOST_REFUSALS, message->type, message->id);
    change_state(endpoint, message, MESSAGE_SET_ASIDE);
    if (endpoint->set_aside_count > MOST_SET_ASIDE)
        change_state(endpoint, TAILQ_FIRST(&endpoint->set_aside), MESSAGE_DROPPED);
    endpoint->delay = 0;
}

static void note_failure(struct endpoint *endpoint, struct message *message,
                         const struct post_reply *reply)
{
    int status = reply->status;
    if (status)
        snprintf(message->problem, sizeof(message->problem), "the receiver answered %d%s", status,
                 status / 100 == 3 ? ", and redirects are not followed" : "");
    else
        TEXT_COPY(message->problem, reply->problem);
    TEXT_COPY(endpoint->problem, message->problem);
    endpoint->failures++;
    endpoint->delay = backoff_next(endpoint->delay, FIRST_RETRY, LONGEST_RETRY);
    endpoint->refusals = is_refusal(status) ? endpoint->refusals + 1 : 0;
    endpoint->disabled = status == HTTP_GONE;
    outbox_save(endpoint->services->outbox, message);

    if (endpoint->disabled)
        log_error("webhook %s is disabled: the receiver answered 410, so its address is gone. "
                  "Messages wait until you correct url and reload",
                  endpoint->config.id);
    else if (endpoint->refusals == MOST_REFUSALS)
        set_aside(endpoint, message);
    else
        log_once(&endpoint->trouble, LOG_LEVEL_WARNING, "webhook %s: %s; trying on%s",
                 endpoint->config.id, message->problem,
                 reply->retry_after ? " after the wait that it asks for" : "");
}

static void on_done(void *context, const struct post_reply *reply)
{
    struct endpoint *endpoint = context;
    struct message *message = TAILQ_FIRST(&endpoint->pending);
    endpoint->post = NULL;
    message->status = reply->status;
    if (reply->status / 100 == 2) {
        note_success(endpoint, message);
        try_after(endpoint, 0);
    } else {
        note_failure(endpoint, message, reply);
        try_after(endpoint, MAX(endpoint->delay, reply->retry_after));
    }
}

static void on_timer(evutil_socket_t fd UNUSED, short what UNUSED, void *context)
{
    struct endpoint *endpoint = context;
    const struct webhook_config *config = &endpoint->config;
    struct message *message = TAILQ_FIRST(&endpoint->pending);
    if (!message || endpoint->post || endpoint->disabled)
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
    TAILQ_INIT(&endpoint->set_aside);
    TAILQ_INIT(&endpoint->done);
    endpoint->timer = must(evtimer_new(services->loop, on_timer, endpoint));
    return endpoint;
}

void endpoint_free(struct endpoint *endpoint)
{
    post_cancel(endpoint->post);
    event_free(endpoint->timer);
    TAILQ_CONCAT(&endpoint->done, &endpoint->set_aside, link);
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
    if (message->state == MESSAGE_PENDING && message->problem[0])
        TEXT_COPY(endpoint->problem, message->problem);
    hold(endpoint, message);
}

void endpoint_hurry(struct endpoint *endpoint)
{
    endpoint->disabled = false;
    endpoint->delay = 0;
    try_after(endpoint, 0);
}

static void cancel_post(struct endpoint *endpoint)
{
    post_cancel(endpoint->post);
    endpoint->post = NULL;
}

int endpoint_resend(struct endpoint *endpoint)
{
    int count = endpoint->set_aside_count;
    if (count > 0)
        cancel_post(endpoint);
    /* They are older than all that is waiting. */
    struct message_list waiting = TAILQ_HEAD_INITIALIZER(waiting);
    TAILQ_CONCAT(&waiting, &endpoint->pending, link);
    while (endpoint->set_aside_count > 0)
        change_state(endpoint, TAILQ_FIRST(&endpoint->set_aside), MESSAGE_PENDING);
    TAILQ_CONCAT(&endpoint->pending, &waiting, link);
    endpoint->refusals = 0;
    endpoint_hurry(endpoint);
    return count;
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
    cancel_post(endpoint);
    while (endpoint->pending_count >= endpoint->config.max_backlog)
        change_state(endpoint, TAILQ_FIRST(&endpoint->pending), MESSAGE_DROPPED);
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
