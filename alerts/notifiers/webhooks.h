/* Turns events into signed JSON messages for the webhooks that want them. */
#pragma once

#include "alerts/notifiers/notifier.h"

/* Queues a message of type "webhook.test". It is valid until control returns to the loop. */
const struct message *webhooks_test(struct delivery_queue *queue);
