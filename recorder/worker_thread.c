/* A worker's own thread. */
#include "recorder/worker_private.h"

#include "common/queue.h"
#include "media/encode/jpeg.h"
#include "storage/activity.h"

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

static int64_t now(const struct worker *worker)
{
    return clock_now(worker->setup.wall->clock);
}

static void post(struct worker *worker, struct worker_note note)
{
    if (queue_push(worker->notes, &note) < 0) {
        log_error("channel %s: the main thread is not keeping up with its events",
                  worker->setup.channel);
        worker_note_release(&note);
    }
    worker->setup.wake(worker->setup.context);
}

static void show_viewers(struct worker *worker, struct packet *packet)
{
    if (worker->viewers_await_keyframe && !packet_is_keyframe(packet))
        return;
    struct packet *reference = packet_ref(packet);
    worker->viewers_await_keyframe = queue_push(worker->packets, &reference) < 0;
    if (worker->viewers_await_keyframe) {
        packet_unref(&reference);
        worker->keyframe_wanted = true;
    }
    worker->setup.wake(worker->setup.context);
}

static void on_packet(void *context, struct packet *packet)
{
    struct worker *worker = context;
    packet->utc = wallclock_date(worker->setup.wall, packet->pts);
    worker->status.bytes_encoded += packet->size;
    if (packet_is_keyframe(packet)) {
        const AVCodecParameters *codec = packet->format->codec;
        worker->status.width = codec->width;
        worker->status.height = codec->height;
        worker->status.pixel_aspect = codec->sample_aspect_ratio;
        worker->keyframe_at = packet->pts;
        worker->keyframe_wanted = false;
        reel_clear(&worker->since_keyframe);
    }
    if (worker->status.passthrough)
        reel_add(&worker->since_keyframe, packet);

    worker->keyframe_wanted |= gate_pass(&worker->gate, packet);
    if (worker->orders.watched)
        show_viewers(worker, packet);
    packet_unref(&packet);
}

static void on_detection(void *context, const struct detection *detection, const AVFrame *picture)
{
    struct worker *worker = context;
    bool active = detection->phase != DETECTION_ENDED;
    gate_trigger(&worker->gate, detection->kind, active,
                 active ? detection->start : detection->end);

    struct worker_note note = {.kind = NOTE_DETECTION, .detection = *detection};
    struct error err;
    if (picture && (detection->best_is_now || detection->phase == DETECTION_STARTED) &&
        jpeg_encode(picture, THUMBNAIL_WIDTH, &note.thumbnail, &err) < 0)
        log_warning("channel %s: no thumbnail: %s", worker->setup.channel, err.message);
    post(worker, note);
}

static void on_activity(void *context, int64_t pts, const struct activity_grid *grid)
{
    struct worker *worker = context;
    activity_add(worker->setup.storage, worker->setup.channel,
                 wallclock_date(worker->setup.wall, pts), grid);
    worker->status.activity = *grid;
    worker->activity_at = now(worker);
}

static void stop_flowing(struct worker *worker)
{
    if (!worker->flowing)
        return;
    pipeline_flush(worker->pipeline);
    gate_stop(&worker->gate);
    reel_clear(&worker->since_keyframe);
    worker->flowing = false;
}

static void note_outcome(struct worker *worker, int status, const struct error *err)
{
    TEXT_COPY(worker->status.fault, status < 0 ? err->message : "");
}

static void take_picture(struct worker *worker, const AVFrame *picture)
{
    struct error err;
    int status;
    worker->status.passthrough = false;
    if (worker->orders.policy.mode == RECORD_OFF && !worker->orders.watched) {
        /* Nobody wants packets. */
        gate_stop(&worker->gate);
        worker->keyframe_wanted = true;
        worker->status.width = picture->width;
        worker->status.height = picture->height;
        worker->status.pixel_aspect = picture->sample_aspect_ratio;
        status = pipeline_analyse_picture(worker->pipeline, picture, &err);
    } else {
        if (worker->keyframe_wanted &&
            picture->pts - worker->keyframe_at >= SHORTEST_KEYFRAME_DISTANCE) {
            pipeline_request_keyframe(worker->pipeline);
            worker->keyframe_wanted = false;
        }
        status = pipeline_encode_picture(worker->pipeline, picture,
                                         wallclock_date(worker->setup.wall, picture->pts), &err);
    }
    note_outcome(worker, status, &err);
}

static void take_sound(struct worker *worker, const AVFrame *sound)
{
    struct error err;
    if (!worker->flowing)
        return;
    if (pipeline_encode_sound(worker->pipeline, sound, &err) < 0)
        log_once(&worker->sound_trouble, LOG_LEVEL_WARNING, "channel %s: no sound: %s",
                 worker->setup.channel, err.message);
    else
        worker->sound_at = now(worker);
}

static void take_delivery(struct worker *worker, struct delivery *delivery)
{
    struct error err;
    if (delivery->kind != DELIVERY_SOUND) {
        worker->flowing = true;
        worker->picture_at = now(worker);
    }
    switch (delivery->kind) {
    case DELIVERY_PICTURE:
        take_picture(worker, delivery->frame);
        break;
    case DELIVERY_SOUND:
        take_sound(worker, delivery->frame);
        break;
    case DELIVERY_PACKET:
        worker->status.passthrough = !worker->orders.reencode;
        if (worker->status.passthrough)
            on_packet(worker, packet_ref(delivery->packet));
        break;
    case DELIVERY_PREVIEW:
        note_outcome(worker, pipeline_analyse_picture(worker->pipeline, delivery->frame, &err),
                     &err);
        break;
    }
    delivery_release(delivery);
}

static void follow_orders(struct worker *worker, const struct worker_orders *orders)
{
    if (orders->reencode)
        reel_clear(&worker->since_keyframe);
    if (orders->watched != worker->orders.watched)
        pipeline_set_longest_gap(worker->pipeline, orders->watched ? LIVE_GAP : 0);
    if (!orders->watched)
        worker->viewers_await_keyframe = true;
    worker->gate.policy = orders->policy;
    gate_trigger(&worker->gate, TRIGGER_EXTERNAL, orders->external, now(worker));
    worker->orders = *orders;
}

static void greet_audience(struct worker *worker)
{
    worker->viewers_await_keyframe = worker->keyframe_wanted = true;
    for (size_t i = 0; i < worker->since_keyframe.count; i++)
        show_viewers(worker, worker->since_keyframe.packets[i]);
}

/* Returns false once it is time to finish. */
static bool hear_main_thread(struct worker *worker)
{
    pthread_mutex_lock(&worker->lock);
    struct worker_orders orders = worker->next_orders;
    struct pipeline_settings *settings = worker->next_settings;
    unsigned requests = worker->requests;
    bool finishing = worker->finishing;
    worker->next_settings = NULL;
    worker->requests = 0;
    pthread_mutex_unlock(&worker->lock);

    struct pipeline_output output = {worker, on_packet, on_detection, on_activity};
    if (!worker->pipeline)
        worker->pipeline = pipeline_new(settings, &output);
    else if (settings)
        pipeline_configure(worker->pipeline, settings);
    free(settings);

    if (requests & WORKER_PULSE)
        gate_trigger(&worker->gate, TRIGGER_EXTERNAL, true, now(worker));
    follow_orders(worker, &orders);
    if (requests & WORKER_NEW_AUDIENCE)
        greet_audience(worker);
    if (requests & WORKER_KEYFRAME)
        worker->keyframe_wanted = true;
    if (requests & WORKER_SOURCE_STOPPED)
        worker->stop_pending = true;
    if (requests & WORKER_SNAPSHOT) {
        AVFrame *picture = worker->flowing ? pipeline_snapshot(worker->pipeline) : NULL;
        post(worker, (struct worker_note){.kind = NOTE_SNAPSHOT, .snapshot = picture});
    }
    return !finishing;
}

static void publish_status(struct worker *worker)
{
    struct worker_status *status = &worker->status;
    status->progress_at = now(worker);
    status->recording = worker->gate.open;
    status->sound = worker->sound_at && status->progress_at - worker->sound_at < SOUND_MEMORY;
    if (status->progress_at - worker->activity_at > ACTIVITY_MEMORY)
        status->activity = (struct activity_grid){0};
    pipeline_read_stats(worker->pipeline, &status->pipeline);

    pthread_mutex_lock(&worker->lock);
    bool fault_changed = strcmp(worker->published.fault, status->fault) != 0;
    worker->published = *status;
    pthread_mutex_unlock(&worker->lock);
    if (fault_changed)
        worker->setup.wake(worker->setup.context);
}

void *worker_main(void *argument)
{
    struct worker *worker = argument;
    worker->gate.writer = writer_open(worker->setup.storage, worker->setup.channel);
    bool running = hear_main_thread(worker);
    for (int taken = 0; running || taken >= 0;) {
        /* What was captured before the source stopped is still to be recorded. */
        bool draining = !running || worker->stop_pending;
        struct delivery delivery;
        taken = intake_take(worker->setup.intake, &delivery, draining ? 0 : TURN);
        running = hear_main_thread(worker);
        if (taken > 0)
            take_delivery(worker, &delivery);
        if (taken < 0 && (draining || now(worker) - worker->picture_at > LONGEST_SILENCE)) {
            stop_flowing(worker);
            worker->stop_pending = false;
        }
        publish_status(worker);
    }
    stop_flowing(worker);
    pipeline_free(worker->pipeline);
    writer_close(worker->gate.writer);
    return NULL;
}
