/* Turns events into messages for the webhooks that want them. Main thread only. */
#pragma once

#include "alerts/delivery/queue.h"

struct api;
struct recorder;
struct webhooks;

/* Reads the outbox. Nothing is sent until webhooks_configure(). */
int webhooks_open(struct webhooks **opened, struct event_base *loop, struct recorder *recorder,
                  const char *state_dir, struct error *err);
/* Takes NULL. */
void webhooks_close(struct webhooks *webhooks);

/*
 * api signs thumbnail links, and must last until the recorder has stopped. The first call comes
 * before the recorder has channels, and catches up on the events that a crash kept from the outbox.
 */
void webhooks_configure(struct webhooks *webhooks, const struct notify_config *config,
                        const struct api *api);

/* In the config file's order. NULL past the end, or for an unknown id. */
struct delivery_queue *webhooks_at(const struct webhooks *webhooks, size_t index);
struct delivery_queue *webhooks_find(const struct webhooks *webhooks, const char *id);

/* Queues a message of type "webhook.test". It is lent until control returns to the loop. */
const struct message *webhooks_test(struct delivery_queue *queue);
