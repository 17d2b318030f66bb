#include "alerts/notifiers/webhooks.h"

#include "alerts/delivery/event_message.h"
#include "alerts/notifiers/signature.h"
#include "common/json.h"
#include "recorder/recorder.h"
#include "storage/state/state.h"

#include <inttypes.h>
#include <sodium.h>
#include <stdlib.h>

#define THUMBNAIL_LINK_LIFETIME (7 * DAY)
#define MESSAGE_ID_BYTES        16

struct webhooks {
    const struct alert_services *services;
    struct queue_set *queues;
    uint8_t id_key[crypto_generichash_KEYBYTES];
};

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
        char *link = webhooks->services->sign_link(webhooks->services->context, target,
                                                   THUMBNAIL_LINK_LIFETIME);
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
    struct delivery_queue *queue;
    for (size_t i = 0; (queue = queue_set_at(webhooks->queues, i)); i++) {
        if (event_message_sequence(event) <= queue->sequence)
            continue;
        if (wants(&queue->config, event))
            delivery_queue_send(queue, describe(webhooks, event));
        queue->sequence = event_message_sequence(event);
        outbox_mark(queue->services->outbox, queue->config.id, queue->sequence);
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
    delivery_queue_try_now(queue);
    return message;
}

static struct post *post_message(struct delivery_queue *queue, const struct message *message)
{
    const struct webhook_config *config = &queue->config;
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
        config->url,     headers, message->body,           config->ca_file,
        config->timeout, queue,   delivery_queue_on_reply,
    };
    return post_start(queue->services->client, &request);
}

static void webhooks_configure(void *notifier, const struct notify_config *config)
{
    struct webhooks *webhooks = notifier;
    for (size_t i = 0; i < config->webhook_count; i++)
        delivery_queue_configure(queue_set_claim(webhooks->queues, config->webhooks[i].id),
                                 &config->webhooks[i], post_message);
}

static void *webhooks_open(const struct alert_services *services, struct queue_set *queues)
{
    struct webhooks *webhooks = xcalloc(1, sizeof(*webhooks));
    webhooks->services = services;
    webhooks->queues = queues;
    if (state_secret(recorder_state(services->recorder), "webhook_ids", webhooks->id_key,
                     sizeof(webhooks->id_key), NULL) < 0)
        randombytes_buf(webhooks->id_key, sizeof(webhooks->id_key));
    return webhooks;
}

const struct notifier_kind webhook_notifier = {webhooks_open, webhooks_configure, on_event, free};
