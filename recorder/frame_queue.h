/*
 * The bounded queue between a capture thread and a channel's thread. When that thread cannot keep
 * up, pictures are left out at even intervals rather than in bursts.
 */
#pragma once

#include "hw/device.h"

#define FRAME_QUEUE_FULL_SHARE 100

struct frame_queue;

struct frame_queue *frame_queue_new(void);
void frame_queue_free(struct frame_queue *frames);

/* For the feed's sink. Takes ownership and never waits. */
void frame_queue_put(struct frame_queue *frames, struct delivery delivery);

/* Makes frame_queue_take() return. Any thread. */
void frame_queue_wake(struct frame_queue *frames);

/* Returns 1 with a delivery that the caller owns, 0 if woken, or -ETIMEDOUT. */
int frame_queue_take(struct frame_queue *frames, struct delivery *delivery, int64_t timeout);

/* The rest are for the main thread. */

/* How many of every FRAME_QUEUE_FULL_SHARE pictures are let in. */
void frame_queue_set_share(struct frame_queue *frames, int share);

/* Tells it how many queues share the memory, so that with many, fewer pictures may wait. */
void frame_queue_set_peers(struct frame_queue *frames, size_t count);

enum frame_queue_pressure {
    FRAME_QUEUE_EASY,
    FRAME_QUEUE_BUSY,
    FRAME_QUEUE_OVERFLOWING,
};

/* The worst since it was last asked. */
enum frame_queue_pressure frame_queue_take_pressure(struct frame_queue *frames);

/* Pictures left out, for either reason. */
uint64_t frame_queue_dropped(const struct frame_queue *frames);
