#include "alerts/notifiers/webhooks.h"

#include "alerts/delivery/event_message.h"
#include "api/handler/handler.h"
#include "recorder/recorder.h"
#include "storage/state/state.h"
#include "storage/storage.h"

#include <inttypes.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#define THUMBNAIL_LINK_LIFETIME (7 * DAY)
#define MESSAGE_ID_BYTES        16

struct webhooks {
    struct delivery_services services;
    struct recorder *recorder;
    struct recorder_listener listener;
    const struct api *api; /* NULL until it is configured */
    uint8_t id_key[crypto_generichash_KEYBYTES];
    struct delivery_queue *queues[WEBHOOKS_MAX];
    size_t count;
};

struct delivery_queue *webhooks_at(const struct webhooks *webhooks, size_t index)
{
    return index < webhooks->count ? webhooks->queues[index] : NULL;
}

struct delivery_queue *webhooks_find(const struct webhooks *webhooks, const char *id)
{
    for (size_t i = 0; i < webhooks->count; i++)
        if (strcmp(webhooks->queues[i]->config.id, id) == 0)
            return webhooks->queues[i];
    return NULL;
}

/* Takes the reference to json. */
static struct message *compose(const uint8_t id[MESSAGE_ID_BYTES], json_t *json)
{
    char *body = must(json_dumps(json, JSON_FORMAT));
    struct message *message = message_new(body);
    char hex[2 * MESSAGE_ID_BYTES + 1];
    snprintf(message->id, sizeof(message->id), "msg_%s",
             sodium_bin2hex(hex, sizeof(hex), id, MESSAGE_ID_BYTES));
    TEXT_COPY(message->type, json_string_value(json_object_get(json, "type")));
    free(body);
    json_decref(json);
    return message;
}

static struct message *describe(const struct webhooks *webhooks, const struct event_record *event)
{
    json_t *json = event_message_json(event);
    if (event->has_thumbnail) {
        char target[64];
        snprintf(target, sizeof(target), "events/%" PRId64 "/thumbnail.jpg", event->id);
        char *link = api_signed_link(webhooks->api, target, THUMBNAIL_LINK_LIFETIME);
        json_object_set_new(json_object_get(json, "data"), "thumbnail_url", json_string(link));
        free(link);
    }
    /* The same news has the same id even if it is composed again after a crash. */
    int64_t news[] = {event_message_sequence(event), event->start};
    uint8_t id[MESSAGE_ID_BYTES];
    crypto_generichash(id, sizeof(id), (const uint8_t *)news, sizeof(news), webhooks->id_key,
                       sizeof(webhooks->id_key));
    return compose(id, json);
}

/* Events of the whole system pass any filter by channel. */
static bool wants(const struct webhook_config *config, const struct event_record *event)
{
    return (!config->types || config->types >> event->type & 1) &&
           (!config->channels[0] || !event->channel[0] ||
            text_list_has(config->channels, event->channel));
}

static void on_event(void *context, const struct event_record *event)
{
    struct webhooks *webhooks = context;
    for (size_t i = 0; webhooks->api && i < webhooks->count; i++) {
        struct delivery_queue *queue = webhooks->queues[i];
        if (event_message_sequence(event) <= queue->sequence)
            continue;
        if (wants(&queue->config, event))
            delivery_queue_send(queue, describe(webhooks, event));
        queue->sequence = event_message_sequence(event);
        outbox_mark(webhooks->services.outbox, queue->config.id, queue->sequence);
    }
}

const struct message *webhooks_test(struct delivery_queue *queue)
{
    uint8_t id[MESSAGE_ID_BYTES];
    randombytes_buf(id, sizeof(id));
    struct message *message =
        compose(id, json_pack("{s:s, s:o, s:{s:s}}", "type", "webhook.test", "timestamp",
                              json_time(wallclock_now(queue->services->wall)), "data", "webhook",
                              queue->config.id));
    delivery_queue_send(queue, message);
    delivery_queue_hurry(queue);
    return message;
}

/* The index has the events that came just before a crash, and the ends that it gave open ones. */
static void catch_up(struct webhooks *webhooks)
{
    int64_t after = INT64_MAX;
    for (size_t i = 0; i < webhooks->count; i++)
        after = MIN(after, webhooks->queues[i]->sequence);
    for (size_t count = webhooks->count; count > 0;) {
        struct event_list missed;
        struct error err;
        if (events_replay(storage_events(recorder_storage(webhooks->recorder)), after,
                          EVENTS_PAGE_MOST, &missed, &err) < 0) {
            log_error("cannot look for events that webhooks have missed: %s", err.message);
            return;
        }
        count = missed.count;
        for (size_t i = 0; i < count; i++) {
            on_event(webhooks, &missed.items[i]);
            after = event_message_sequence(&missed.items[i]);
        }
        free(missed.items);
    }
}

static bool is_configured(const struct notify_config *config, const char *id)
{
    for (size_t i = 0; i < config->webhook_count; i++)
        if (strcmp(config->webhooks[i].id, id) == 0)
            return true;
    return false;
}

void webhooks_configure(struct webhooks *webhooks, const struct notify_config *config,
                        const struct api *api)
{
    struct delivery_queue *wanted[WEBHOOKS_MAX];
    for (size_t i = 0; i < config->webhook_count; i++) {
        const char *id = config->webhooks[i].id;
        wanted[i] = webhooks_find(webhooks, id);
        if (!wanted[i]) {
            wanted[i] = delivery_queue_new(&webhooks->services, id);
            wanted[i]->sequence =
                events_draw_sequence(storage_events(recorder_storage(webhooks->recorder)));
            outbox_mark(webhooks->services.outbox, id, wanted[i]->sequence);
        }
        delivery_queue_configure(wanted[i], &config->webhooks[i]);
    }
    for (size_t i = 0; i < webhooks->count; i++) {
        struct delivery_queue *old = webhooks->queues[i];
        if (is_configured(config, old->config.id))
            continue;
        int unsent = old->pending_count + old->set_aside_count;
        if (unsent > 0)
            log_warning("webhook %s has left the config, and with it %d waiting messages",
                        old->config.id, unsent);
        outbox_forget(webhooks->services.outbox, old->config.id);
        delivery_queue_free(old);
    }
    memcpy(webhooks->queues, wanted, config->webhook_count * sizeof(struct delivery_queue *));
    webhooks->count = config->webhook_count;

    bool first = !webhooks->api;
    webhooks->api = api;
    if (first)
        catch_up(webhooks);
}

static void restore_webhook(void *context, const char *id, int64_t sequence)
{
    struct webhooks *webhooks = context;
    if (webhooks->count == WEBHOOKS_MAX)
        return;
    struct delivery_queue *queue = delivery_queue_new(&webhooks->services, id);
    queue->sequence = sequence;
    webhooks->queues[webhooks->count++] = queue;
}

static void restore_message(void *context, struct message *message)
{
    struct delivery_queue *queue = webhooks_find(context, message->webhook);
    if (queue)
        delivery_queue_restore(queue, message);
    else
        free(message);
}

int webhooks_open(struct webhooks **opened, struct event_base *loop, struct recorder *recorder,
                  const char *state_dir, struct error *err)
{
    struct webhooks *webhooks = xcalloc(1, sizeof(*webhooks));
    webhooks->recorder = recorder;
    webhooks->services =
        (struct delivery_services){loop, recorder_wallclock(recorder), http_client_new(loop), NULL};
    webhooks->listener = (struct recorder_listener){.context = webhooks, .event = on_event};
    recorder_listen(recorder, &webhooks->listener);
    if (state_secret(recorder_state(recorder), "webhook_ids", webhooks->id_key,
                     sizeof(webhooks->id_key), NULL) < 0)
        randombytes_buf(webhooks->id_key, sizeof(webhooks->id_key));

    struct outbox_reader reader = {webhooks, restore_webhook, restore_message};
    int status = outbox_open(&webhooks->services.outbox, state_dir, &reader, err);
    if (status < 0)
        webhooks_close(webhooks);
    else
        *opened = webhooks;
    return status;
}

void webhooks_close(struct webhooks *webhooks)
{
    if (!webhooks)
        return;
    recorder_unlisten(&webhooks->listener);
    for (size_t i = 0; i < webhooks->count; i++)
        delivery_queue_free(webhooks->queues[i]);
    outbox_close(webhooks->services.outbox);
    http_client_free(webhooks->services.client);
    free(webhooks);
}
