/* A channel's life on the main thread: between its source, its runner and its listeners. */
#include "recorder/channel_private.h"

#include <event2/event.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define RATE_PERIOD (2 * SECOND)
/* A thread that has not come round for this long is stuck, however loaded the machine. */
#define LONGEST_TURN (20 * SECOND)

static void wake(void *context)
{
    struct channel *channel = context;
    event_active(channel->wake, EV_READ, 0);
}

static void on_delivery(void *context, struct delivery delivery)
{
    struct channel *channel = context;
    intake_put(channel->intake, delivery);
}

static void answer_snapshots(struct channel *channel, const AVFrame *picture)
{
    struct snapshot_request *request = channel->snapshots;
    channel->snapshots = NULL;
    for (struct snapshot_request *next; request; request = next) {
        next = request->next;
        request->done(request->context, picture ? must(av_frame_clone(picture)) : NULL);
        free(request);
    }
}

static void take_notes(struct channel *channel)
{
    struct runner_note note;
    while (runner_take_note(channel->runner, &note)) {
        if (note.kind == NOTE_DETECTION) {
            channel_follow_detection(channel, &note);
        } else if (note.kind == NOTE_SNAPSHOT) {
            bool live = channel->source.signal == SIGNAL_PRESENT;
            answer_snapshots(channel, live ? note.snapshot : NULL);
        } else if (channel->watchers > 0) {
            JOURNAL_TELL(&channel->services->journal, packet, channel, note.packet)
        }
        runner_note_release(&note);
    }
}

static void on_wake(evutil_socket_t fd UNUSED, short what UNUSED, void *context)
{
    struct channel *channel = context;
    if (channel->feed)
        channel_follow_source(channel);
    take_notes(channel);
}

static struct runner_orders make_orders(const struct channel *channel)
{
    const struct channel_settings *settings = &channel->settings;
    int64_t now = wallclock_now(&channel->services->wall);
    return (struct runner_orders){
        .policy.mode = channel_is_paused(channel)
                           ? RECORD_OFF
                           : schedule_mode_at(&settings->schedule, settings->record, now),
        .policy.pre_roll = llround(settings->pre_roll * SECOND),
        .policy.post_roll = llround(settings->post_roll * SECOND),
        .watched = channel->watchers > 0,
        .external = channel->externals > 0,
        .reencode = channel->feed_config.reencode,
        .crowded = channel->services->crowded,
    };
}

void channel_send_orders(struct channel *channel)
{
    channel->orders = make_orders(channel);
    runner_order(channel->runner, &channel->orders);
}

struct channel *channel_open(struct channel_services *services, const struct channel_config *config,
                             struct device *device)
{
    struct channel *channel = xcalloc(1, sizeof(*channel));
    const char *id = channel->config.feed.id;
    channel->services = services;
    memcpy(&channel->config, config, sizeof(*config));
    json_incref(config->settings);
    channel->stored = settings_store_get(services->settings, id);
    settings_resolve(&channel->settings, id, channel->stored, config->settings);
    memcpy(&channel->feed_config, &config->feed, sizeof(config->feed));
    settings_shape_feed(&channel->settings, device_driver(device), &channel->feed_config);
    channel->share = INTAKE_FULL_SHARE;
    channel->rates.at = clock_now(services->wall.clock);

    channel->wake = must(event_new(services->base, -1, 0, on_wake, channel));
    channel->intake = intake_new();
    channel->orders = make_orders(channel);
    struct runner_setup setup = {
        id, services->journal.storage, &services->wall, channel->intake, wake, channel,
    };
    channel->runner = runner_start(&setup, &channel->settings.pipeline, &channel->orders);

    channel->device = device;
    struct feed_sink sink = {channel, on_delivery, wake};
    channel->feed = must(device_add_feed(device, &channel->feed_config, &sink));
    channel_apply_controls(channel, NULL);
    return channel;
}

void channel_stop(struct channel *channel)
{
    JOURNAL_TELL(&channel->services->journal, channel_closing, channel)
    channel->watchers = 0;
    answer_snapshots(channel, NULL);
    device_remove_feed(channel->device, channel->feed);
    channel->feed = NULL;
    runner_finish(channel->runner);
}

bool channel_has_stopped(struct channel *channel)
{
    return runner_has_finished(channel->runner);
}

void channel_free(struct channel *channel)
{
    take_notes(channel);
    channel_end_events(channel);

    runner_free(channel->runner);
    intake_free(channel->intake);
    event_free(channel->wake);
    json_decref(channel->stored);
    json_decref(channel->config.settings);
    free(channel);
}

static void measure_rates(struct channel *channel)
{
    int64_t now = clock_now(channel->services->wall.clock);
    if (now - channel->rates.at < RATE_PERIOD)
        return;
    struct channel_status status;
    channel_read_status(channel, &status);
    double seconds = (double)(now - channel->rates.at) / SECOND;
    channel->rates.frame_rate = (double)(status.frames_captured - channel->rates.frames) / seconds;
    channel->rates.bit_rate = 8.0 * (double)(status.bytes_encoded - channel->rates.bytes) / seconds;
    channel->rates.frames = status.frames_captured;
    channel->rates.bytes = status.bytes_encoded;
    channel->rates.at = now;
}

void channel_tick(struct channel *channel)
{
    if (make_orders(channel).policy.mode != channel->orders.policy.mode)
        channel_send_orders(channel);
    alarm_tick(&channel->loss, &channel->services->journal, &channel->services->wall);
    alarm_tick(&channel->failure, &channel->services->journal, &channel->services->wall);
    measure_rates(channel);
}

void channel_count_external(struct channel *channel, int change)
{
    channel->externals += change;
    if (change > 0)
        runner_request(channel->runner, RUNNER_PULSE);
    channel_send_orders(channel);
}

bool channel_is_progressing(struct channel *channel)
{
    struct runner_status runner;
    struct device_status device;
    runner_read_status(channel->runner, &runner);
    device_read_status(channel->device, &device);
    int64_t now = clock_now(channel->services->wall.clock);
    return now - MIN(runner.progress_at, device.progress_at) < LONGEST_TURN;
}

const char *channel_id(const struct channel *channel)
{
    return channel->config.feed.id;
}

static void describe_problem(const struct channel *channel, char problem[ERROR_SIZE])
{
    if (channel->failure.active)
        text_copy(problem, ERROR_SIZE, channel->failure.cause);
    else if (channel->loss.active)
        text_copy(problem, ERROR_SIZE, channel->loss.cause);
    else if (channel->share < INTAKE_FULL_SHARE)
        snprintf(problem, ERROR_SIZE,
                 "the processor is overloaded, so only %d%% of the pictures are recorded",
                 channel->share * 100 / INTAKE_FULL_SHARE);
}

void channel_read_status(struct channel *channel, struct channel_status *status)
{
    struct feed_status counts;
    struct runner_status runner;
    feed_read_status(channel->feed, &counts);
    runner_read_status(channel->runner, &runner);
    const struct driver *driver = device_driver(channel->device);
    *status = (struct channel_status){
        .name = channel->settings.pipeline.name,
        .kind = driver->name,
        .device = driver->bus == DRIVER_LOCATION ? NULL : channel->config.device.id,
        .settings_version = channel->settings.version,
        .simulated = device_is_simulated(channel->device),
        .passthrough = runner.passthrough,
        .signal = channel->source.signal == SIGNAL_PRESENT && runner.width > 0,
        .standard = channel->source.standard,
        .width = runner.width,
        .height = runner.height,
        .pixel_aspect = runner.pixel_aspect.num ? runner.pixel_aspect : (AVRational){1, 1},
        .sound = runner.sound,
        .mode = record_mode_names[channel->orders.policy.mode],
        .recording = runner.recording,
        .activity = runner.activity,
        .frames_captured = counts.frames_captured,
        .frames_dropped = counts.frames_missed + intake_dropped(channel->intake),
        .bytes_encoded = runner.bytes_encoded,
        .encode_time = runner.processor_time,
        .restarts = counts.restarts,
        .frame_rate = channel->rates.frame_rate,
        .bit_rate = channel->rates.bit_rate,
        .pipeline = runner.pipeline,
    };
    for (int kind = 0; kind < DETECTION_KIND_COUNT; kind++)
        status->detecting[kind] = event_is_open(&channel->detections[kind]);
    describe_problem(channel, status->problem);
}

void channel_watch(struct channel *channel)
{
    if (channel->watchers++ > 0)
        return;
    channel_send_orders(channel);
    runner_request(channel->runner, RUNNER_NEW_AUDIENCE);
}

void channel_unwatch(struct channel *channel)
{
    if (channel->watchers > 0 && --channel->watchers == 0)
        channel_send_orders(channel);
}

void channel_request_keyframe(struct channel *channel)
{
    runner_request(channel->runner, RUNNER_KEYFRAME);
}

void channel_request_snapshot(struct channel *channel,
                              void (*done)(void *context, AVFrame *picture), void *context)
{
    struct snapshot_request *request = xcalloc(1, sizeof(*request));
    *request = (struct snapshot_request){done, context, channel->snapshots};
    channel->snapshots = request;
    runner_request(channel->runner, RUNNER_SNAPSHOT);
}
