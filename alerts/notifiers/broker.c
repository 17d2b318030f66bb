#include "alerts/notifiers/broker.h"

#include "alerts/notifiers/mqtt_retained.h"
#include "common/log.h"
#include "common/queue.h"
#include "common/worker.h"
#include "media/encode/jpeg.h"

#include <event2/event.h>
#include <mosquitto.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#define MAX_OUTGOING    8192
#define MAX_PICTURES    16
#define MAX_INCOMING    64
#define KEEP_ALIVE      30 /* seconds */
#define POLL_MS         25
#define CONNECT_TIMEOUT (15 * SECOND)
#define FIRST_RETRY     (500 * MILLISECOND)
#define LONGEST_RETRY   (10 * SECOND)
#define CLOSE_TIMEOUT   SECOND
#define SNAPSHOT_WIDTH  720

/* A topic with text or a picture, or else the topics in use. */
struct outgoing {
    char *topic, *text;
    AVFrame *picture;
    json_t *in_use;
};

struct incoming {
    char topic[TOPIC_SIZE], payload[32];
};

struct broker {
    struct broker_setup setup;
    struct worker worker;
    int64_t stop_deadline;
    struct queue *outgoing, *incoming;
    atomic_int pictures; /* in outgoing */
    atomic_bool connected, stale;

    pthread_mutex_t lock;
    struct event *wake; /* NULL after broker_stop() */

    /* Only the broker's thread uses these. */
    struct mosquitto *client;
    struct retained retained;
    int clearing; /* the id of the message whose receipt shows that topics are cleared, or 0 */
    struct error problem;
    struct log_repeat trouble;
};

static void wake_main(struct broker *broker)
{
    pthread_mutex_lock(&broker->lock);
    if (broker->wake)
        event_active(broker->wake, EV_READ, 0);
    pthread_mutex_unlock(&broker->lock);
}

static void on_wake(evutil_socket_t fd UNUSED, short what UNUSED, void *context)
{
    struct broker *broker = context;
    if (atomic_exchange(&broker->stale, false))
        broker->setup.refresh(broker->setup.context);
    for (struct incoming message; queue_pop(broker->incoming, &message, 0) == 0;)
        broker->setup.message(broker->setup.context, message.topic, message.payload);
}

static void retain(struct broker *broker, const char *topic, const void *data, size_t size)
{
    mosquitto_publish(broker->client, NULL, topic, (int)size, data, 0, true);
}

static void on_connect(struct mosquitto *client, void *context, int refusal)
{
    struct broker *broker = context;
    if (refusal) {
        error_format(&broker->problem, "%s", mosquitto_connack_string(refusal));
        return;
    }
    log_info("connected to the MQTT broker %s", broker->setup.config.host);
    broker->trouble = (struct log_repeat){0};
    broker->problem.message[0] = '\0';
    for (size_t i = 0; i < ARRAY_LEN(broker->setup.subscriptions); i++)
        mosquitto_subscribe(client, NULL, broker->setup.subscriptions[i], 0);
    retain(broker, broker->setup.availability, "online", strlen("online"));
    broker->connected = broker->stale = true;
}

/* libmosquitto gives the cause of a failed TLS handshake only in its log. */
static void on_log(struct mosquitto *client UNUSED, void *context, int level, const char *text)
{
    struct broker *broker = context;
    if (level == MOSQ_LOG_ERR && !broker->problem.message[0])
        error_format(&broker->problem, "%s", text);
}

static void on_message(struct mosquitto *client UNUSED, void *context,
                       const struct mosquitto_message *message)
{
    struct broker *broker = context;
    struct incoming copy = {0};
    if (message->retain || !message->payload || message->payloadlen >= (int)sizeof(copy.payload) ||
        !TEXT_COPY(copy.topic, message->topic))
        return;
    memcpy(copy.payload, message->payload, message->payloadlen);
    queue_push(broker->incoming, &copy);
    wake_main(broker);
}

/* A broker works in order, so a receipt for the last message confirms them all. */
static void clear_unused_topics(struct broker *broker, json_t *in_use)
{
    json_t *unused = retained_use_only(&broker->retained, in_use);
    broker->clearing = 0;
    for (void *next, *entry = json_object_iter(unused); entry; entry = next) {
        next = json_object_iter_next(unused, entry);
        mosquitto_publish(broker->client, next ? NULL : &broker->clearing,
                          json_object_iter_key(entry), 0, NULL, next ? 0 : 1, true);
    }
    json_decref(unused);
}

static void on_published(struct mosquitto *client UNUSED, void *context, int id)
{
    struct broker *broker = context;
    if (id != broker->clearing)
        return;
    broker->clearing = 0;
    retained_confirm(&broker->retained);
}

static void release(struct broker *broker, struct outgoing *item)
{
    broker->pictures -= item->picture != NULL;
    av_frame_free(&item->picture);
    json_decref(item->in_use);
    free(item->topic);
    free(item->text);
}

static void discard_outgoing(struct broker *broker)
{
    for (struct outgoing item; queue_pop(broker->outgoing, &item, 0) == 0;)
        release(broker, &item);
}

/* Only while the socket keeps up, so that libmosquitto's own queue cannot grow. */
static void send_outgoing(struct broker *broker)
{
    struct outgoing item;
    while (!mosquitto_want_write(broker->client) && queue_pop(broker->outgoing, &item, 0) == 0) {
        AVPacket *jpeg = NULL;
        if (item.in_use)
            clear_unused_topics(broker, item.in_use);
        else if (item.text)
            retain(broker, item.topic, item.text, strlen(item.text));
        else if (jpeg_encode(item.picture, SNAPSHOT_WIDTH, &jpeg, NULL) == 0)
            retain(broker, item.topic, jpeg->data, jpeg->size);
        av_packet_free(&jpeg);
        release(broker, &item);
    }
    if (broker->stale && queue_length(broker->outgoing) == 0)
        wake_main(broker);
}

static int start_connecting(struct broker *broker)
{
    const struct mqtt_config *config = &broker->setup.config;
    struct mosquitto *client = broker->client;
    mosquitto_connect_callback_set(client, on_connect);
    mosquitto_log_callback_set(client, on_log);
    mosquitto_message_callback_set(client, on_message);
    mosquitto_publish_callback_set(client, on_published);
    mosquitto_int_option(client, MOSQ_OPT_TCP_NODELAY, true);
    int status = mosquitto_will_set(client, broker->setup.availability, strlen("offline"),
                                    "offline", 1, true);
    if (!status && config->username[0])
        status = mosquitto_username_pw_set(client, config->username,
                                           config->password[0] ? config->password : NULL);
    if (!status && config->tls && !config->ca_file[0])
        status = mosquitto_int_option(client, MOSQ_OPT_TLS_USE_OS_CERTS, true);
    if (!status && config->ca_file[0] &&
        (status = mosquitto_tls_set(client, config->ca_file, NULL, NULL, NULL, NULL)))
        error_format(&broker->problem, "cannot read %s", config->ca_file);
    int port = config->port ? config->port : config->tls ? 8883 : 1883;
    return status ? status : mosquitto_connect(client, config->host, port, KEEP_ALIVE);
}

/* mosquitto_loop() would do this with select(), which cannot watch descriptors above 1023. */
static int exchange_packets(struct mosquitto *client)
{
    struct pollfd socket = {.fd = mosquitto_socket(client),
                            .events = POLLIN | (mosquitto_want_write(client) ? POLLOUT : 0)};
    poll(&socket, 1, POLL_MS);
    int status = socket.revents & ~POLLOUT ? mosquitto_loop_read(client, 1) : 0;
    if (!status && socket.revents & POLLOUT)
        status = mosquitto_loop_write(client, 1);
    return status ? status : mosquitto_loop_misc(client);
}

/* One connection, from start to end. Returns whether the broker accepted it. */
static bool run_connection(struct broker *broker)
{
    broker->client = must(mosquitto_new(broker->setup.client_id, true, broker));
    broker->problem.message[0] = '\0';
    broker->clearing = 0;
    int64_t deadline = real_now() + CONNECT_TIMEOUT;
    int status = start_connecting(broker);
    while (!status && !broker->worker.stopping) {
        if (broker->connected)
            send_outgoing(broker);
        status = broker->connected || real_now() < deadline ? exchange_packets(broker->client)
                                                            : MOSQ_ERR_KEEPALIVE;
    }
    if (status)
        log_once(&broker->trouble, LOG_LEVEL_WARNING, "MQTT broker %s: %s; trying again",
                 broker->setup.config.host,
                 broker->problem.message[0] ? broker->problem.message : mosquitto_strerror(status));
    /* Without a DISCONNECT, the broker publishes our last will: "offline". */
    mosquitto_destroy(broker->client);
    return atomic_exchange(&broker->connected, false);
}

static void stay_connected(void *argument)
{
    struct broker *broker = argument;
    retained_open(&broker->retained, broker->setup.state_dir);
    for (int64_t delay = 0; !broker->worker.stopping;) {
        delay = backoff_next(run_connection(broker) ? 0 : delay, FIRST_RETRY, LONGEST_RETRY);
        discard_outgoing(broker);
        worker_rest(&broker->worker, delay);
    }
    retained_close(&broker->retained);
}

struct broker *broker_new(struct event_base *loop, const struct broker_setup *setup)
{
    mosquitto_lib_init();
    struct broker *broker = xcalloc(1, sizeof(*broker));
    broker->setup = *setup;
    broker->outgoing = queue_new(MAX_OUTGOING, sizeof(struct outgoing));
    broker->incoming = queue_new(MAX_INCOMING, sizeof(struct incoming));
    broker->wake = must(event_new(loop, -1, 0, on_wake, broker));
    pthread_mutex_init(&broker->lock, NULL);
    worker_start(&broker->worker, "mqtt", stay_connected, broker);
    return broker;
}

void broker_stop(struct broker *broker)
{
    if (broker->worker.stopping)
        return;
    broker->stop_deadline = real_now() + CLOSE_TIMEOUT;
    worker_stop(&broker->worker);
    pthread_mutex_lock(&broker->lock);
    event_free(broker->wake);
    broker->wake = NULL;
    pthread_mutex_unlock(&broker->lock);
}

bool broker_is_stopping(const struct broker *broker)
{
    return !broker->worker.finished && real_now() < broker->stop_deadline;
}

void broker_free(struct broker *broker)
{
    if (!broker)
        return;
    broker_stop(broker);
    if (!worker_join(&broker->worker, broker->stop_deadline)) {
        /* It is waiting for a name or for a dead host, and ends by itself. */
        pthread_detach(broker->worker.thread);
        return;
    }
    discard_outgoing(broker);
    queue_free(broker->outgoing);
    queue_free(broker->incoming);
    pthread_mutex_destroy(&broker->lock);
    free(broker);
    mosquitto_lib_cleanup();
}

bool broker_is_connected(const struct broker *broker)
{
    return broker->connected && !broker->worker.stopping;
}

static void submit(struct broker *broker, struct outgoing item)
{
    if (broker->connected && queue_push(broker->outgoing, &item) == 0)
        return;
    broker->stale = true;
    release(broker, &item);
}

void broker_publish(struct broker *broker, const char *topic, const char *text)
{
    submit(broker, (struct outgoing){.topic = xstrdup(topic), .text = xstrdup(text)});
}

void broker_publish_json(struct broker *broker, const char *topic, const json_t *json)
{
    char *text = must(json_dumps(json, JSON_COMPACT));
    submit(broker, (struct outgoing){.topic = xstrdup(topic), .text = text});
}

void broker_keep_only(struct broker *broker, json_t *topics)
{
    submit(broker, (struct outgoing){.in_use = topics});
}

void broker_publish_picture(struct broker *broker, const char *topic, AVFrame *picture)
{
    struct outgoing item = {.topic = xstrdup(topic), .picture = picture};
    if (++broker->pictures > MAX_PICTURES)
        release(broker, &item);
    else
        submit(broker, item);
}
