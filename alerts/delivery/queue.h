/* The stored messages for one receiver. Sends them in order, and tries again after failures. */
#pragma once

#include "alerts/delivery/config.h"
#include "alerts/delivery/http_client.h"
#include "common/log.h"
#include "common/wallclock.h"
#include "storage/state/outbox.h"

struct delivery_services {
    struct event_base *loop;
    const struct wallclock *wall;
    struct http_client *client;
    struct outbox *outbox;
};

struct delivery_queue;

/* Starts one try at sending the message, in the receiver's own format. */
typedef struct post *delivery_sender(struct delivery_queue *queue, const struct message *message);

/* Others may read it, and change only sequence. Main thread only. */
struct delivery_queue {
    const struct delivery_services *services;
    struct webhook_config config;
    delivery_sender *send;
    int64_t sequence; /* of the last event considered */

    struct message_list pending, set_aside, done;
    int pending_count, set_aside_count, done_count;
    int64_t last_number;
    uint64_t delivered, failures, dropped; /* since the daemon started */

    struct post *post; /* of the first pending message, or NULL */
    struct event *timer;
    int64_t delay;                      /* before the next try; 0 while the receiver works */
    int refusals;                       /* of the first pending message, in a row */
    bool disabled;                      /* the receiver has said that it is gone */
    char problem[MESSAGE_PROBLEM_SIZE]; /* why the last try failed; empty after a success */
    struct log_repeat trouble;
};

/* It sends nothing until it is configured. */
struct delivery_queue *delivery_queue_new(const struct delivery_services *services, const char *id,
                                          int64_t sequence);
void delivery_queue_free(struct delivery_queue *queue);

/* Takes a message that was stored before. */
void delivery_queue_restore(struct delivery_queue *queue, struct message *message);

/* config is copied. Also calls delivery_queue_try_now(). */
void delivery_queue_configure(struct delivery_queue *queue, const struct webhook_config *config,
                              delivery_sender *send);

/* Ends the try that the sender started. context is the queue. */
void delivery_queue_on_reply(void *context, const struct post_reply *reply);

/* Takes a new message, with its id and type set. */
void delivery_queue_send(struct delivery_queue *queue, struct message *message);

/* Ends the wait before the next try, and enables a disabled queue. */
void delivery_queue_try_now(struct delivery_queue *queue);

/* Puts what was set aside back at the front of the queue, and tries now. Returns how many. */
int delivery_queue_resend(struct delivery_queue *queue);
