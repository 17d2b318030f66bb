#include "alerts/delivery/queue_set.h"

#include "common/array.h"
#include "recorder/recorder.h"
#include "storage/storage.h"
#include "storage/timeline/events.h"

#include <stdlib.h>
#include <string.h>

struct queue_set {
    struct delivery_services services;
    struct storage *storage;
    struct delivery_queue **queues;
    size_t count;
    size_t claimed; /* these come first; 0 except while a config is applied */
};

/* Returns count if there is none. */
static size_t index_of(const struct queue_set *set, const char *id)
{
    size_t index = 0;
    while (index < set->count && strcmp(set->queues[index]->config.id, id) != 0)
        index++;
    return index;
}

struct delivery_queue *queue_set_at(const struct queue_set *set, size_t index)
{
    return index < set->count ? set->queues[index] : NULL;
}

struct delivery_queue *queue_set_find(const struct queue_set *set, const char *id)
{
    return queue_set_at(set, index_of(set, id));
}

int64_t queue_set_lowest_sequence(const struct queue_set *set)
{
    int64_t lowest = INT64_MAX;
    for (size_t i = 0; i < set->count; i++)
        lowest = MIN(lowest, set->queues[i]->sequence);
    return lowest;
}

static void add_queue(void *context, const char *id, int64_t sequence)
{
    struct queue_set *set = context;
    ARRAY_APPEND(set->queues, set->count, delivery_queue_new(&set->services, id, sequence));
}

struct delivery_queue *queue_set_claim(struct queue_set *set, const char *id)
{
    size_t index = index_of(set, id);
    if (index == set->count) {
        int64_t sequence = events_draw_sequence(storage_events(set->storage));
        add_queue(set, id, sequence);
        outbox_mark(set->services.outbox, id, sequence);
    }
    struct delivery_queue *queue = set->queues[index];
    set->queues[index] = set->queues[set->claimed];
    set->queues[set->claimed++] = queue;
    return queue;
}

void queue_set_remove_unclaimed(struct queue_set *set)
{
    while (set->count > set->claimed) {
        struct delivery_queue *queue = set->queues[--set->count];
        int unsent = queue->pending_count + queue->set_aside_count;
        if (unsent > 0)
            log_warning("webhook %s is no longer in the config, so its %d waiting messages are "
                        "deleted",
                        queue->config.id, unsent);
        outbox_forget(set->services.outbox, queue->config.id);
        delivery_queue_free(queue);
    }
    set->claimed = 0;
}

static void restore_message(void *context, struct message *message)
{
    struct delivery_queue *queue = queue_set_find(context, message->webhook);
    if (queue)
        delivery_queue_restore(queue, message);
    else
        free(message);
}

int queue_set_open(struct queue_set **opened, struct event_base *loop, struct recorder *recorder,
                   const char *state_dir, struct error *err)
{
    struct queue_set *set = xcalloc(1, sizeof(*set));
    set->storage = recorder_storage(recorder);
    set->services =
        (struct delivery_services){loop, recorder_wallclock(recorder), http_client_new(loop), NULL};
    struct outbox_reader reader = {set, add_queue, restore_message};
    int status = outbox_open(&set->services.outbox, state_dir, &reader, err);
    if (status < 0)
        queue_set_close(set);
    else
        *opened = set;
    return status;
}

void queue_set_close(struct queue_set *set)
{
    for (size_t i = 0; i < set->count; i++)
        delivery_queue_free(set->queues[i]);
    free(set->queues);
    outbox_close(set->services.outbox);
    http_client_free(set->services.client);
    free(set);
}
