#include "api/notify/mqtt.h"

#include "api/notify/broker.h"
#include "common/log.h"
#include "recorder/recorder.h"
#include "storage/events.h"
#include "storage/state/audit.h"

#include <ctype.h>
#include <event2/event.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define TICK (250 * MILLISECOND)
/* So that many channels do not all ask at once. */
#define SNAPSHOTS_PER_TICK 4

enum {
    MOTION,
    SIGNAL,
    TAMPER,
    RECORDING,
    SNAPSHOT,
    ENTITY_COUNT
};

static const struct entity {
    const char *topic, *label, *component, *device_class;
} entities[ENTITY_COUNT] = {
    [MOTION] = {"motion", "Motion", "binary_sensor", "motion"},
    [SIGNAL] = {"signal", "Signal", "binary_sensor", "connectivity"},
    [TAMPER] = {"tamper", "Tamper", "binary_sensor", "tamper"},
    [RECORDING] = {"recording", "Recording", "switch", NULL},
    [SNAPSHOT] = {"snapshot", "Snapshot", "camera", NULL},
};

/* What the broker has been told of a channel. */
struct shadow {
    struct mqtt *mqtt;
    char id[ID_SIZE];
    char name[CHANNEL_NAME_SIZE]; /* empty until it is announced */
    bool states[SNAPSHOT];
    bool resumes_on_motion;
    bool snapshot_asked;
    int64_t snapshot_due;
    LIST_ENTRY(shadow) link;
};

struct mqtt {
    struct event_base *loop;
    struct recorder *recorder;
    struct recorder_listener listener;
    struct event *timer;
    struct mqtt_config config;
    char id[ID_SIZE];
    struct broker *broker; /* NULL without [mqtt] */
    LIST_HEAD(, shadow) shadows;
};

struct topic {
    char text[TOPIC_SIZE];
};

static struct topic topic_of(const struct mqtt *mqtt, const char *channel, const char *leaf)
{
    struct topic topic;
    snprintf(topic.text, sizeof(topic.text), "dvrd/%s/%s%s%s", mqtt->id, channel,
             leaf[0] ? "/" : "", leaf);
    return topic;
}

static struct topic discovery_topic(const struct shadow *shadow, const struct entity *entity)
{
    struct topic topic;
    snprintf(topic.text, sizeof(topic.text), "%s/%s/dvrd_%s_%s/%s/config",
             shadow->mqtt->config.discovery_prefix, entity->component, shadow->mqtt->id, shadow->id,
             entity->topic);
    return topic;
}

static void announce(const struct shadow *shadow, const struct entity *entity)
{
    const struct mqtt *mqtt = shadow->mqtt;
    json_t *device = json_pack("{s:[o], s:s, s:s, s:s}", "identifiers",
                               json_sprintf("dvrd_%s_%s", mqtt->id, shadow->id), "name",
                               shadow->name, "manufacturer", "dvrd", "sw_version", DVRD_VERSION);
    json_t *config = json_pack(
        "{s:s, s:o, s:s*, s:s, s:s, s:o}", "name", entity->label, "unique_id",
        json_sprintf("dvrd_%s_%s_%s", mqtt->id, shadow->id, entity->topic), "device_class",
        entity->device_class, entity == &entities[SNAPSHOT] ? "topic" : "state_topic",
        topic_of(mqtt, shadow->id, entity->topic).text, "availability_topic",
        topic_of(mqtt, "status", "").text, "device", device);
    if (entity == &entities[RECORDING])
        json_object_set_new(config, "command_topic",
                            json_string(topic_of(mqtt, shadow->id, "recording/set").text));
    char *text = must(json_dumps(config, JSON_COMPACT));
    broker_publish(mqtt->broker, discovery_topic(shadow, entity).text, text);
    free(text);
    json_decref(config);
}

static struct shadow *shadow_of(struct mqtt *mqtt, struct channel *channel)
{
    struct shadow *shadow;
    LIST_FOREACH (shadow, &mqtt->shadows, link) {
        if (strcmp(shadow->id, channel_id(channel)) == 0)
            return shadow;
    }
    shadow = xcalloc(1, sizeof(*shadow));
    shadow->mqtt = mqtt;
    TEXT_COPY(shadow->id, channel_id(channel));
    LIST_INSERT_HEAD(&mqtt->shadows, shadow, link);
    return shadow;
}

static bool is_connected(const struct mqtt *mqtt)
{
    return mqtt->broker && broker_is_connected(mqtt->broker);
}

/* Publishes what differs from the shadow. */
static struct shadow *update(struct mqtt *mqtt, struct channel *channel)
{
    struct shadow *shadow = shadow_of(mqtt, channel);
    struct channel_status status;
    channel_read_status(channel, &status);
    bool fresh = strcmp(shadow->name, status.name) != 0;
    TEXT_COPY(shadow->name, status.name);
    for (int i = 0; fresh && mqtt->config.discovery && i < ENTITY_COUNT; i++)
        announce(shadow, &entities[i]);

    const bool states[SNAPSHOT] = {
        [MOTION] = status.detecting[DETECTION_MOTION],
        [SIGNAL] = status.signal,
        [TAMPER] = status.detecting[DETECTION_TAMPER],
        [RECORDING] = strcmp(status.mode, "off") != 0,
    };
    for (int i = 0; i < SNAPSHOT; i++) {
        if (!fresh && states[i] == shadow->states[i])
            continue;
        broker_publish(mqtt->broker, topic_of(mqtt, shadow->id, entities[i].topic).text,
                       states[i] ? "ON" : "OFF");
        shadow->states[i] = states[i];
        if (states[i])
            shadow->snapshot_due = 0;
    }
    if (states[RECORDING])
        shadow->resumes_on_motion = strcmp(status.mode, "motion") == 0;
    return shadow;
}

static void on_snapshot(void *context, AVFrame *picture)
{
    struct shadow *shadow = context;
    struct mqtt *mqtt = shadow->mqtt;
    shadow->snapshot_asked = false;
    if (!picture || !is_connected(mqtt)) {
        av_frame_free(&picture);
        return;
    }
    int64_t interval = mqtt->config.snapshot_interval;
    shadow->snapshot_due = interval ? clock_now(&system_clock) + interval : INT64_MAX;
    broker_publish_picture(mqtt->broker, topic_of(mqtt, shadow->id, "snapshot").text, picture);
}

static void withdraw_removed_channels(struct mqtt *mqtt)
{
    for (struct shadow *next, *shadow = LIST_FIRST(&mqtt->shadows); shadow; shadow = next) {
        next = LIST_NEXT(shadow, link);
        if (recorder_find_channel(mqtt->recorder, shadow->id))
            continue;
        for (const struct entity *entity = entities; entity < entities + ENTITY_COUNT; entity++) {
            broker_publish(mqtt->broker, discovery_topic(shadow, entity).text, "");
            broker_publish(mqtt->broker, topic_of(mqtt, shadow->id, entity->topic).text, "");
        }
        LIST_REMOVE(shadow, link);
        free(shadow);
    }
}

static void on_tick(evutil_socket_t fd UNUSED, short what UNUSED, void *context)
{
    struct mqtt *mqtt = context;
    if (!is_connected(mqtt))
        return;
    withdraw_removed_channels(mqtt);
    struct channel *channel;
    for (size_t i = 0, asked = 0; (channel = recorder_channel_at(mqtt->recorder, i)); i++) {
        struct shadow *shadow = update(mqtt, channel);
        if (shadow->states[SIGNAL] && !shadow->snapshot_asked &&
            clock_now(&system_clock) >= shadow->snapshot_due && asked++ < SNAPSHOTS_PER_TICK) {
            shadow->snapshot_asked = true;
            channel_request_snapshot(channel, on_snapshot, shadow);
        }
    }
}

static void on_event(void *context, const struct event_record *event)
{
    struct mqtt *mqtt = context;
    struct channel *channel = recorder_find_channel(mqtt->recorder, event->channel);
    if (channel && is_connected(mqtt))
        update(mqtt, channel);
}

static void on_refresh(void *context)
{
    struct mqtt *mqtt = context;
    struct shadow *shadow;
    LIST_FOREACH (shadow, &mqtt->shadows, link) {
        shadow->name[0] = '\0';
    }
    on_tick(-1, 0, mqtt);
}

static void switch_recording(struct mqtt *mqtt, struct channel *channel, bool on)
{
    struct shadow *shadow = update(mqtt, channel);
    if (on == shadow->states[RECORDING])
        return;
    const char *mode = !on ? "off" : shadow->resumes_on_motion ? "motion" : "continuous";
    json_t *patch = json_pack("{s:s}", "record", mode);
    struct error err;
    if (channel_patch_settings(channel, patch, &err) < 0) {
        log_warning("channel %s: MQTT cannot switch its recording: %s", shadow->id, err.message);
    } else {
        log_info("channel %s: MQTT has set record to %s", shadow->id, mode);
        struct audit_entry entry = {.actor = "mqtt", .action = "channel.change"};
        snprintf(entry.detail, sizeof(entry.detail), "%s: record %s", shadow->id, mode);
        recorder_audit(mqtt->recorder, &entry);
    }
    json_decref(patch);
    update(mqtt, channel);
}

static void on_message(void *context, const char *topic, const char *payload)
{
    struct mqtt *mqtt = context;
    if (strcmp(payload, "online") == 0) /* Home Assistant has restarted */
        on_refresh(mqtt);
    int on = text_find((const char *const[]){"off", "on", NULL}, payload);
    struct channel *channel;
    for (size_t i = 0; on >= 0 && (channel = recorder_channel_at(mqtt->recorder, i)); i++)
        if (strcmp(topic, topic_of(mqtt, channel_id(channel), "recording/set").text) == 0)
            switch_recording(mqtt, channel, on);
}

static void choose_id(struct mqtt *mqtt)
{
    TEXT_COPY(mqtt->id, mqtt->config.id);
    if (!mqtt->id[0] && gethostname(mqtt->id, sizeof(mqtt->id) - 1) < 0)
        TEXT_COPY(mqtt->id, "recorder");
    for (char *c = mqtt->id; *c; c++)
        if (!isalnum((unsigned char)*c) && *c != '-')
            *c = '_';
}

void mqtt_configure(struct mqtt *mqtt, const struct mqtt_config *config)
{
    if (memcmp((const void *)config, (const void *)&mqtt->config, sizeof(*config)) == 0)
        return;
    if (mqtt->broker)
        broker_free(mqtt->broker);
    mqtt->broker = NULL;
    memcpy(&mqtt->config, config, sizeof(*config));
    if (!config->host[0])
        return;

    choose_id(mqtt);
    struct broker_setup setup = {
        .config = *config, .context = mqtt, .refresh = on_refresh, .message = on_message};
    snprintf(setup.client_id, sizeof(setup.client_id), "dvrd-%s", mqtt->id);
    TEXT_COPY(setup.availability, topic_of(mqtt, "status", "").text);
    TEXT_COPY(setup.subscriptions[0], topic_of(mqtt, "+", "recording/set").text);
    snprintf(setup.subscriptions[1], TOPIC_SIZE, "%s/status", config->discovery_prefix);
    mqtt->broker = broker_new(mqtt->loop, &setup);
}

struct mqtt *mqtt_new(struct event_base *loop, struct recorder *recorder)
{
    struct mqtt *mqtt = xcalloc(1, sizeof(*mqtt));
    mqtt->loop = loop;
    mqtt->recorder = recorder;
    mqtt->listener = (struct recorder_listener){.context = mqtt, .event = on_event};
    recorder_listen(recorder, &mqtt->listener);
    mqtt->timer = must(event_new(loop, -1, EV_PERSIST, on_tick, mqtt));
    event_add(mqtt->timer, &(struct timeval){.tv_usec = TICK});
    return mqtt;
}

void mqtt_free(struct mqtt *mqtt)
{
    if (!mqtt)
        return;
    mqtt_configure(mqtt, &(struct mqtt_config){0});
    for (struct shadow *next, *shadow = LIST_FIRST(&mqtt->shadows); shadow; shadow = next) {
        next = LIST_NEXT(shadow, link);
        free(shadow);
    }
    event_free(mqtt->timer);
    recorder_unlisten(&mqtt->listener);
    free(mqtt);
}
