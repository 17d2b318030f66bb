#include "alerts/delivery/queue.h"

#include <event2/event.h>
#include <stdio.h>
#include <stdlib.h>

#define FIRST_RETRY    SECOND
#define LONGEST_RETRY  (30 * SECOND)
#define MOST_REFUSALS  3
#define MOST_SET_ASIDE 1000
#define HTTP_GONE      410

static void keep_done(struct delivery_queue *queue, struct message *message)
{
    TAILQ_INSERT_TAIL(&queue->done, message, link);
    if (++queue->done_count > OUTBOX_DONE_KEPT) {
        struct message *oldest = TAILQ_FIRST(&queue->done);
        TAILQ_REMOVE(&queue->done, oldest, link);
        queue->done_count--;
        free(oldest);
    }
}

/* Adds the message to the list for its state. */
static void add_to_list(struct delivery_queue *queue, struct message *message)
{
    if (message->state == MESSAGE_PENDING) {
        TAILQ_INSERT_TAIL(&queue->pending, message, link);
        queue->pending_count++;
    } else if (message->state == MESSAGE_SET_ASIDE) {
        TAILQ_INSERT_TAIL(&queue->set_aside, message, link);
        queue->set_aside_count++;
    } else {
        keep_done(queue, message);
    }
}

static void change_state(struct delivery_queue *queue, struct message *message,
                         enum message_state state)
{
    if (message->state == MESSAGE_PENDING) {
        TAILQ_REMOVE(&queue->pending, message, link);
        queue->pending_count--;
        queue->refusals = 0;
    } else {
        TAILQ_REMOVE(&queue->set_aside, message, link);
        queue->set_aside_count--;
    }
    queue->dropped += state == MESSAGE_DROPPED;
    message->state = state;
    outbox_save(queue->services->outbox, message);
    add_to_list(queue, message);
}

static void try_after(struct delivery_queue *queue, int64_t delay)
{
    event_add(queue->timer, &(struct timeval){delay / SECOND, delay % SECOND});
}

static void note_success(struct delivery_queue *queue, struct message *message)
{
    if (queue->problem[0])
        log_info("webhook %s works again", queue->config.id);
    queue->delivered++;
    queue->delay = 0;
    queue->problem[0] = message->problem[0] = '\0';
    queue->trouble = (struct log_repeat){0};
    change_state(queue, message, MESSAGE_DELIVERED);
}

/* These mean that this message is wrong, so the next one may be accepted. */
static bool is_refusal(int status)
{
    return status == 400 || status == 413 || status == 422;
}

static void set_aside(struct delivery_queue *queue, struct message *message)
{
    log_error("webhook %s: %s %d times to the %s message %s, which is now set aside",
              queue->config.id, message->problem, MOST_REFUSALS, message->type, message->id);
    change_state(queue, message, MESSAGE_SET_ASIDE);
    if (queue->set_aside_count > MOST_SET_ASIDE)
        change_state(queue, TAILQ_FIRST(&queue->set_aside), MESSAGE_DROPPED);
    queue->delay = 0;
}

static void note_failure(struct delivery_queue *queue, struct message *message,
                         const struct post_reply *reply)
{
    int status = reply->status;
    if (status)
        snprintf(message->problem, sizeof(message->problem), "the receiver answered %d%s", status,
                 status / 100 == 3 ? ", and redirects are not followed" : "");
    else
        TEXT_COPY(message->problem, reply->problem);
    TEXT_COPY(queue->problem, message->problem);
    queue->failures++;
    queue->delay = backoff_next(queue->delay, FIRST_RETRY, LONGEST_RETRY);
    queue->refusals = is_refusal(status) ? queue->refusals + 1 : 0;
    queue->disabled = status == HTTP_GONE;
    outbox_save(queue->services->outbox, message);

    if (queue->disabled)
        log_error("webhook %s is disabled: the receiver answered 410, so its address is gone. "
                  "Messages wait until you correct url and reload",
                  queue->config.id);
    else if (queue->refusals == MOST_REFUSALS)
        set_aside(queue, message);
    else
        log_once(&queue->trouble, LOG_LEVEL_WARNING, "webhook %s: %s; trying again%s",
                 queue->config.id, message->problem,
                 reply->retry_after ? " after the delay that it asks for" : "");
}

void delivery_queue_on_reply(void *context, const struct post_reply *reply)
{
    struct delivery_queue *queue = context;
    struct message *message = TAILQ_FIRST(&queue->pending);
    queue->post = NULL;
    message->status = reply->status;
    if (reply->status / 100 == 2) {
        note_success(queue, message);
        try_after(queue, 0);
    } else {
        note_failure(queue, message, reply);
        try_after(queue, MAX(queue->delay, reply->retry_after));
    }
}

static void on_timer(evutil_socket_t fd UNUSED, short what UNUSED, void *context)
{
    struct delivery_queue *queue = context;
    struct message *message = TAILQ_FIRST(&queue->pending);
    if (!message || queue->post || queue->disabled)
        return;
    message->attempts++;
    message->attempted = wallclock_now(queue->services->wall);

    queue->post = queue->send(queue, message);
}

struct delivery_queue *delivery_queue_new(const struct delivery_services *services, const char *id,
                                          int64_t sequence)
{
    struct delivery_queue *queue = xcalloc(1, sizeof(*queue));
    queue->services = services;
    queue->sequence = sequence;
    TEXT_COPY(queue->config.id, id);
    TAILQ_INIT(&queue->pending);
    TAILQ_INIT(&queue->set_aside);
    TAILQ_INIT(&queue->done);
    queue->timer = must(evtimer_new(services->loop, on_timer, queue));
    return queue;
}

void delivery_queue_free(struct delivery_queue *queue)
{
    post_cancel(queue->post);
    event_free(queue->timer);
    TAILQ_CONCAT(&queue->done, &queue->set_aside, link);
    TAILQ_CONCAT(&queue->done, &queue->pending, link);
    for (struct message *next, *message = TAILQ_FIRST(&queue->done); message; message = next) {
        next = TAILQ_NEXT(message, link);
        free(message);
    }
    free(queue);
}

void delivery_queue_restore(struct delivery_queue *queue, struct message *message)
{
    queue->last_number = message->number;
    if (message->state == MESSAGE_PENDING && message->problem[0])
        TEXT_COPY(queue->problem, message->problem);
    add_to_list(queue, message);
}

void delivery_queue_try_now(struct delivery_queue *queue)
{
    queue->disabled = false;
    queue->delay = 0;
    try_after(queue, 0);
}

static void cancel_post(struct delivery_queue *queue)
{
    post_cancel(queue->post);
    queue->post = NULL;
}

int delivery_queue_resend(struct delivery_queue *queue)
{
    int count = queue->set_aside_count;
    if (count > 0)
        cancel_post(queue);
    /* They are older than all that is waiting. */
    struct message_list waiting = TAILQ_HEAD_INITIALIZER(waiting);
    TAILQ_CONCAT(&waiting, &queue->pending, link);
    while (queue->set_aside_count > 0)
        change_state(queue, TAILQ_FIRST(&queue->set_aside), MESSAGE_PENDING);
    TAILQ_CONCAT(&queue->pending, &waiting, link);
    queue->refusals = 0;
    delivery_queue_try_now(queue);
    return count;
}

void delivery_queue_configure(struct delivery_queue *queue, const struct webhook_config *config,
                              delivery_sender *send)
{
    queue->config = *config;
    queue->send = send;
    delivery_queue_try_now(queue);
}

static void make_room(struct delivery_queue *queue)
{
    if (queue->pending_count < queue->config.max_backlog)
        return;
    if (queue->dropped == 0)
        log_error("webhook %s has %d messages waiting, so the oldest are dropped", queue->config.id,
                  queue->pending_count);
    cancel_post(queue);
    while (queue->pending_count >= queue->config.max_backlog)
        change_state(queue, TAILQ_FIRST(&queue->pending), MESSAGE_DROPPED);
}

void delivery_queue_send(struct delivery_queue *queue, struct message *message)
{
    make_room(queue);
    TEXT_COPY(message->webhook, queue->config.id);
    message->number = queue->last_number + 1;
    message->created = wallclock_now(queue->services->wall);
    delivery_queue_restore(queue, message);
    outbox_save(queue->services->outbox, message);
    if (!queue->post && !evtimer_pending(queue->timer, NULL))
        try_after(queue, queue->delay);
}
