/* A runner's own thread. */
#include "recorder/channel_thread_private.h"

#include "common/queue.h"
#include "common/thread.h"
#include "media/encode/cadence.h"
#include "media/encode/jpeg.h"
#include "recorder/detection_event.h"
#include "storage/timeline/activity.h"

#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#define TURN (250 * MILLISECOND)
/* A source that says nothing for this long has stopped, whatever it reports. */
#define LONGEST_SILENCE (10 * SECOND)
#define SOUND_MEMORY    (2 * SECOND)
#define ACTIVITY_MEMORY (500 * MILLISECOND)
/* While watched, even a still scene gets a picture this often. */
#define LIVE_GAP (100 * MILLISECOND)
/* Requests for keyframes are put off until this long after the last, and so share one. */
#define SHORTEST_KEYFRAME_DISTANCE (250 * MILLISECOND)
#define THUMBNAIL_WIDTH            480

/* The gate's triggers are the kinds of detection, and this one. */
#define TRIGGER_EXTERNAL DETECTION_KIND_COUNT

static int64_t now(const struct runner *runner)
{
    return clock_now(runner->setup.wall->clock);
}

static void post(struct runner *runner, struct runner_note note)
{
    if (queue_push(runner->notes, &note) < 0) {
        log_error("channel %s: the main thread is not keeping up with its events",
                  runner->setup.channel);
        runner_note_release(&note);
    }
    runner->setup.wake(runner->setup.context);
}

static void show_viewers(struct runner *runner, struct packet *packet)
{
    if (runner->viewers_await_keyframe && !packet_is_keyframe(packet))
        return;
    struct packet *reference = packet_ref(packet);
    runner->viewers_await_keyframe = queue_push(runner->packets, &reference) < 0;
    if (runner->viewers_await_keyframe) {
        packet_unref(&reference);
        runner->keyframe_wanted = true;
    }
    runner->setup.wake(runner->setup.context);
}

static void on_packet(void *context, struct packet *packet)
{
    struct runner *runner = context;
    packet->utc = wallclock_date(runner->setup.wall, packet->pts);
    runner->status.bytes_encoded += packet->size;
    if (packet_is_keyframe(packet)) {
        const AVCodecParameters *codec = packet->format->codec;
        runner->status.width = codec->width;
        runner->status.height = codec->height;
        runner->status.pixel_aspect = codec->sample_aspect_ratio;
        runner->keyframe_at = packet->pts;
        runner->keyframe_wanted = false;
        reel_clear(&runner->since_keyframe);
    }
    if (runner->status.passthrough)
        reel_add(&runner->since_keyframe, packet);

    runner->keyframe_wanted |= gate_pass(&runner->gate, packet);
    if (runner->orders.watched)
        show_viewers(runner, packet);
    packet_unref(&packet);
}

static void on_detection(void *context, const struct detection *detection, const AVFrame *picture)
{
    struct runner *runner = context;
    bool active = detection->phase != DETECTION_ENDED;
    gate_trigger(&runner->gate, detection->kind, active,
                 active ? detection->start : detection->end);

    struct runner_note note = {.kind = NOTE_DETECTION, .detection = *detection};
    note.details = detection_details(detection, &runner->zones);
    struct error err;
    if (picture && (detection->best_is_now || detection->phase == DETECTION_STARTED) &&
        jpeg_encode(picture, THUMBNAIL_WIDTH, &note.thumbnail, &err) < 0)
        log_warning("channel %s: no thumbnail: %s", runner->setup.channel, err.message);
    post(runner, note);
}

static void on_activity(void *context, int64_t pts, const struct activity_grid *grid)
{
    struct runner *runner = context;
    activity_add(runner->setup.storage, runner->setup.channel,
                 wallclock_date(runner->setup.wall, pts), grid);
    runner->status.activity = *grid;
    runner->activity_at = now(runner);
}

static void stop_flowing(struct runner *runner)
{
    if (!runner->flowing)
        return;
    pipeline_flush(runner->pipeline);
    gate_stop(&runner->gate);
    reel_clear(&runner->since_keyframe);
    runner->flowing = false;
}

static void note_outcome(struct runner *runner, int status, const struct error *err)
{
    TEXT_COPY(runner->status.fault, status < 0 ? err->message : "");
}

/* Still channels that started together would make all their keyframes together, for ever. */
static void stagger_keyframes(struct runner *runner)
{
    if (!runner->flowing) {
        runner->stagger_at = now(runner) + randombytes_uniform(IDLE_KEYFRAME_DISTANCE);
    } else if (runner->stagger_at && now(runner) >= runner->stagger_at) {
        runner->stagger_at = 0;
        runner->keyframe_wanted = true;
    }
}

static void take_picture(struct runner *runner, const AVFrame *picture)
{
    struct error err;
    int status;
    runner->status.passthrough = false;
    if (runner->orders.policy.mode == RECORD_OFF && !runner->orders.watched) {
        /* Nobody wants packets. */
        gate_stop(&runner->gate);
        runner->keyframe_wanted = true;
        runner->status.width = picture->width;
        runner->status.height = picture->height;
        runner->status.pixel_aspect = picture->sample_aspect_ratio;
        status = pipeline_analyse_picture(runner->pipeline, picture, &err);
    } else {
        if (runner->keyframe_wanted &&
            picture->pts - runner->keyframe_at >= SHORTEST_KEYFRAME_DISTANCE) {
            pipeline_request_keyframe(runner->pipeline);
            runner->keyframe_wanted = false;
        }
        status = pipeline_encode_picture(runner->pipeline, picture,
                                         wallclock_date(runner->setup.wall, picture->pts), &err);
    }
    note_outcome(runner, status, &err);
}

static void take_sound(struct runner *runner, const AVFrame *sound)
{
    struct error err;
    if (!runner->flowing)
        return;
    if (pipeline_encode_sound(runner->pipeline, sound, &err) < 0)
        log_once(&runner->sound_trouble, LOG_LEVEL_WARNING, "channel %s: no sound: %s",
                 runner->setup.channel, err.message);
    else
        runner->sound_at = now(runner);
}

static void take_delivery(struct runner *runner, struct delivery *delivery)
{
    struct error err;
    if (delivery->kind != DELIVERY_SOUND) {
        stagger_keyframes(runner);
        runner->flowing = true;
        runner->picture_at = now(runner);
    }
    switch (delivery->kind) {
    case DELIVERY_PICTURE:
        take_picture(runner, delivery->frame);
        break;
    case DELIVERY_SOUND:
        take_sound(runner, delivery->frame);
        break;
    case DELIVERY_PACKET:
        runner->status.passthrough = !runner->orders.reencode;
        if (runner->status.passthrough)
            on_packet(runner, packet_ref(delivery->packet));
        break;
    case DELIVERY_PREVIEW:
        note_outcome(runner, pipeline_analyse_picture(runner->pipeline, delivery->frame, &err),
                     &err);
        break;
    }
    delivery_release(delivery);
}

static void follow_orders(struct runner *runner, const struct runner_orders *orders)
{
    if (orders->reencode)
        reel_clear(&runner->since_keyframe);
    if (orders->watched != runner->orders.watched)
        pipeline_set_longest_gap(runner->pipeline, orders->watched ? LIVE_GAP : 0);
    if (!orders->watched)
        runner->viewers_await_keyframe = true;
    thread_set_priority(orders->crowded ? THREAD_YIELDING : THREAD_NORMAL);
    runner->gate.policy = orders->policy;
    gate_trigger(&runner->gate, TRIGGER_EXTERNAL, orders->external, now(runner));
    runner->orders = *orders;
}

static void greet_audience(struct runner *runner)
{
    runner->viewers_await_keyframe = runner->keyframe_wanted = true;
    for (size_t i = 0; i < runner->since_keyframe.count; i++)
        show_viewers(runner, runner->since_keyframe.packets[i]);
}

/* Returns false once it is time to finish. */
static bool hear_main_thread(struct runner *runner)
{
    pthread_mutex_lock(&runner->lock);
    struct runner_orders orders = runner->next_orders;
    struct pipeline_settings *settings = runner->next_settings;
    unsigned requests = runner->requests;
    bool finishing = runner->finishing;
    runner->next_settings = NULL;
    runner->requests = 0;
    pthread_mutex_unlock(&runner->lock);

    struct pipeline_output output = {runner, on_packet, on_detection, on_activity};
    if (!runner->pipeline)
        runner->pipeline = pipeline_new(settings, &output);
    else if (settings)
        pipeline_configure(runner->pipeline, settings);
    if (settings)
        runner->zones = settings->detect.zones;
    free(settings);

    if (requests & RUNNER_PULSE)
        gate_trigger(&runner->gate, TRIGGER_EXTERNAL, true, now(runner));
    follow_orders(runner, &orders);
    if (requests & RUNNER_NEW_AUDIENCE)
        greet_audience(runner);
    if (requests & RUNNER_KEYFRAME)
        runner->keyframe_wanted = true;
    if (requests & RUNNER_SOURCE_STOPPED)
        runner->stop_pending = true;
    if (requests & RUNNER_SNAPSHOT) {
        AVFrame *picture = runner->flowing ? pipeline_snapshot(runner->pipeline) : NULL;
        post(runner, (struct runner_note){.kind = NOTE_SNAPSHOT, .snapshot = picture});
    }
    return !finishing;
}

static void publish_status(struct runner *runner)
{
    struct runner_status *status = &runner->status;
    status->progress_at = now(runner);
    status->recording = runner->gate.open && writer_is_storing(runner->gate.writer);
    status->sound = runner->sound_at && status->progress_at - runner->sound_at < SOUND_MEMORY;
    if (status->progress_at - runner->activity_at > ACTIVITY_MEMORY)
        status->activity = (struct activity_grid){0};
    pipeline_read_stats(runner->pipeline, &status->pipeline);

    pthread_mutex_lock(&runner->lock);
    bool fault_changed = strcmp(runner->published.fault, status->fault) != 0;
    runner->published = *status;
    pthread_mutex_unlock(&runner->lock);
    if (fault_changed)
        runner->setup.wake(runner->setup.context);
}

void *runner_main(void *argument)
{
    struct runner *runner = argument;
    runner->gate.writer = writer_open(runner->setup.storage, runner->setup.channel);
    bool running = hear_main_thread(runner);
    for (int taken = 0; running || taken >= 0;) {
        /* What was captured before the source stopped is still to be recorded. */
        bool draining = !running || runner->stop_pending;
        struct delivery delivery;
        taken = intake_take(runner->setup.intake, &delivery, draining ? 0 : TURN);
        running = hear_main_thread(runner);
        if (taken > 0)
            take_delivery(runner, &delivery);
        if (taken < 0 && (draining || now(runner) - runner->picture_at > LONGEST_SILENCE)) {
            stop_flowing(runner);
            runner->stop_pending = false;
        }
        publish_status(runner);
    }
    stop_flowing(runner);
    pipeline_free(runner->pipeline);
    writer_close(runner->gate.writer);
    return NULL;
}
