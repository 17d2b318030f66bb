#include "common/queue.h"

#include "common/clock.h"
#include "common/thread.h"
#include "common/util.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

struct queue {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    size_t capacity, item_size;
    size_t oldest, length;
    bool closed;
    unsigned char items[];
};

struct queue *queue_new(size_t capacity, size_t item_size)
{
    struct queue *queue = xcalloc(1, sizeof(*queue) + capacity * item_size);
    pthread_mutex_init(&queue->lock, NULL);
    thread_cond_init(&queue->changed);
    queue->capacity = capacity;
    queue->item_size = item_size;
    return queue;
}

void queue_free(struct queue *queue)
{
    if (!queue)
        return;
    pthread_cond_destroy(&queue->changed);
    pthread_mutex_destroy(&queue->lock);
    free(queue);
}

static void *slot(struct queue *queue, size_t position)
{
    return queue->items + (queue->oldest + position) % queue->capacity * queue->item_size;
}

int queue_push(struct queue *queue, const void *item)
{
    pthread_mutex_lock(&queue->lock);
    int status = queue->closed ? -EPIPE : queue->length == queue->capacity ? -ENOBUFS : 0;
    if (status == 0) {
        memcpy(slot(queue, queue->length++), item, queue->item_size);
        pthread_cond_signal(&queue->changed);
    }
    pthread_mutex_unlock(&queue->lock);
    return status;
}

int queue_pop(struct queue *queue, void *item, int64_t timeout)
{
    int64_t deadline = real_now() + timeout;
    pthread_mutex_lock(&queue->lock);
    while (queue->length == 0 && !queue->closed && timeout != 0) {
        if (timeout == QUEUE_FOREVER)
            pthread_cond_wait(&queue->changed, &queue->lock);
        else if (!thread_cond_wait_until(&queue->changed, &queue->lock, deadline))
            break;
    }
    int status = queue->length > 0 ? 0 : queue->closed ? -EPIPE : -ETIMEDOUT;
    if (status == 0) {
        memcpy(item, slot(queue, 0), queue->item_size);
        /* An idle queue keeps to its first slots, so the rest never become resident. */
        queue->oldest = --queue->length ? (queue->oldest + 1) % queue->capacity : 0;
    }
    pthread_mutex_unlock(&queue->lock);
    return status;
}

void queue_close(struct queue *queue)
{
    pthread_mutex_lock(&queue->lock);
    queue->closed = true;
    pthread_cond_broadcast(&queue->changed);
    pthread_mutex_unlock(&queue->lock);
}

size_t queue_length(struct queue *queue)
{
    pthread_mutex_lock(&queue->lock);
    size_t length = queue->length;
    pthread_mutex_unlock(&queue->lock);
    return length;
}
