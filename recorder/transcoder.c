#include "recorder/transcoder.h"

#include "common/clock.h"
#include "common/log.h"
#include "common/thread.h"
#include "hw/stream/demux/decoder.h"
#include "media/encode/small_video.h"
#include "recorder/packet_buffer.h"

#include <stdlib.h>

/* Older pictures are decoded only for the sake of later ones. */
#define FRESH_WITHIN (700 * MILLISECOND)
/* A job is short, so that the channels take turns. */
#define PACKETS_PER_JOB 8
#define MOST_WAITING    1024

struct transcoder {
    struct jobs *threads;
    char channel[ID_SIZE];
    void (*take)(void *context, struct packet *packet); /* NULL once it is to be freed */
    void *context;
    struct packet_list waiting;
    bool awaits_keyframe, keyframe_wanted, busy;

    /* While it is busy, only the job uses these. */
    struct job job;
    struct packet_list input, output;
    int64_t fresh_from, utc_offset;
    struct stream_decoder decoder;
    struct small_video *video;
    struct log_repeat trouble;
};

static void yield_to_recording(void)
{
    thread_set_priority(THREAD_YIELDING);
}

struct jobs *transcoder_start_threads(struct event_base *loop)
{
    static const struct job_lane lane = {"small-stream", .threads = 2, .backlog = 1024,
                                         .prepare_thread = yield_to_recording};
    return jobs_new(loop, &lane, 1);
}

static void keep_encoded(void *context, struct packet *packet)
{
    struct transcoder *transcoder = context;
    packet->utc = packet->pts + transcoder->utc_offset;
    packet_list_add(&transcoder->output, packet);
    packet_unref(&packet);
}

static int transcode(struct transcoder *transcoder, const struct packet *packet, struct error *err)
{
    struct stream_decoder *decoder = &transcoder->decoder;
    int status = packet->key ? stream_decoder_follow(decoder, packet->format, err) : 0;
    if (!decoder->context)
        return status;
    transcoder->utc_offset = packet->utc - packet->pts;
    stream_decoder_send_stored(decoder, packet);
    for (AVFrame *picture; (picture = stream_decoder_receive(decoder));) {
        if (status == 0 && packet->dts >= transcoder->fresh_from)
            status = small_video_encode(transcoder->video, picture, err);
        av_frame_free(&picture);
    }
    return status;
}

static void run(void *context)
{
    struct transcoder *transcoder = context;
    for (size_t i = 0; i < transcoder->input.count; i++) {
        struct packet *packet = transcoder->input.packets[i];
        struct error err;
        if (!packet_is_video(packet)) {
            if (packet->dts >= transcoder->fresh_from)
                packet_list_add(&transcoder->output, packet);
        } else if (transcode(transcoder, packet, &err) < 0) {
            log_once(&transcoder->trouble, LOG_LEVEL_WARNING, "channel %s: no small stream: %s",
                     transcoder->channel, err.message);
        }
    }
}

/* When it is behind, the last keyframe is the quickest way to the present. */
static void skip_stale(struct packet_list *waiting, int64_t fresh_from)
{
    size_t start = 0;
    for (size_t i = 0; i < waiting->count && waiting->packets[i]->dts < fresh_from; i++)
        if (packet_is_keyframe(waiting->packets[i]))
            start = i;
    packet_list_drop_first(waiting, start);
}

static void start_job(struct transcoder *transcoder)
{
    struct packet_list *waiting = &transcoder->waiting;
    if (transcoder->busy || waiting->count == 0)
        return;
    transcoder->fresh_from = waiting->packets[waiting->count - 1]->dts - FRESH_WITHIN;
    skip_stale(waiting, transcoder->fresh_from);
    packet_list_clear(&transcoder->input);
    for (size_t i = 0; i < MIN(waiting->count, PACKETS_PER_JOB); i++)
        packet_list_add(&transcoder->input, waiting->packets[i]);
    packet_list_drop_first(waiting, transcoder->input.count);
    if (transcoder->keyframe_wanted)
        small_video_request_keyframe(transcoder->video);
    transcoder->keyframe_wanted = false;
    transcoder->busy = jobs_submit(transcoder->threads, 0, &transcoder->job);
}

static void destroy(struct transcoder *transcoder)
{
    packet_list_clear(&transcoder->waiting);
    packet_list_clear(&transcoder->input);
    packet_list_clear(&transcoder->output);
    stream_decoder_close(&transcoder->decoder);
    small_video_free(transcoder->video);
    free(transcoder);
}

static void finish_job(void *context)
{
    struct transcoder *transcoder = context;
    for (size_t i = 0; i < transcoder->output.count && transcoder->take; i++)
        transcoder->take(transcoder->context, transcoder->output.packets[i]);
    packet_list_clear(&transcoder->output);
    transcoder->busy = false;
    if (transcoder->take)
        start_job(transcoder);
    else
        destroy(transcoder);
}

struct transcoder *transcoder_new(struct jobs *threads, const char *channel,
                                  void (*take)(void *context, struct packet *packet), void *context)
{
    struct transcoder *transcoder = xcalloc(1, sizeof(*transcoder));
    *transcoder = (struct transcoder){
        .threads = threads,
        .take = take,
        .context = context,
        .job = {.context = transcoder, .run = run, .done = finish_job},
        .decoder.wants_hardware = true,
        .video = small_video_new((struct packet_sink){transcoder, keep_encoded}),
    };
    TEXT_COPY(transcoder->channel, channel);
    return transcoder;
}

void transcoder_free(struct transcoder *transcoder)
{
    transcoder->take = NULL;
    if (!transcoder->busy)
        destroy(transcoder);
}

bool transcoder_send(struct transcoder *transcoder, struct packet *packet)
{
    struct packet_list *waiting = &transcoder->waiting;
    if (waiting->count >= MOST_WAITING || waiting->bytes > PACKET_BUFFER_MAX_BYTES) {
        packet_list_clear(waiting);
        transcoder->awaits_keyframe = true;
    }
    transcoder->awaits_keyframe &= !packet_is_keyframe(packet);
    if (transcoder->awaits_keyframe)
        return false;
    packet_list_add(waiting, packet);
    start_job(transcoder);
    return true;
}

void transcoder_request_keyframe(struct transcoder *transcoder)
{
    transcoder->keyframe_wanted = true;
}
