/* A bounded first-in, first-out queue of fixed-size items, between any number of threads. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define QUEUE_FOREVER INT64_C(-1)

struct queue;

struct queue *queue_new(size_t capacity, size_t item_size);

/* Whatever the remaining items own is the caller's to pop first. Takes NULL. */
void queue_free(struct queue *queue);

/* Copies item in and never waits. Returns 0, -ENOBUFS when full, or -EPIPE once closed. */
int queue_push(struct queue *queue, const void *item);

/* Copies the oldest item out. Returns 0, -ETIMEDOUT, or -EPIPE once closed and empty. */
int queue_pop(struct queue *queue, void *item, int64_t timeout);

/* Refuses further items and wakes every waiting thread. */
void queue_close(struct queue *queue);

size_t queue_length(struct queue *queue);
