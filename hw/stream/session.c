#include "hw/stream/session.h"

#include "common/log.h"
#include "hw/stream/client/url.h"
#include "hw/stream/passthrough.h"
#include "hw/timing/sound_stamper.h"
#include "hw/timing/stamper.h"
#include "media/encode/annexb.h"

/* Cameras that save bandwidth may go a quarter of a minute without a keyframe. */
#define LONGEST_WAIT_FOR_PICTURE (30 * SECOND)
/* When decoding is this far behind, it pauses until a keyframe, so that no packet is lost. */
#define LONGEST_OVERRUN SECOND
/* One slow picture counts for no more than this: the whole machine may have stood still. */
#define LONGEST_PICTURE_OVERRUN (200 * MILLISECOND)
/* A backlog is decoded at a few times real speed, since a flood of pictures would be dropped. */
#define BACKLOG        (500 * MILLISECOND)
#define CATCH_UP_SPEED 4

struct session {
    const struct session_sink *sink;
    struct connection connection;
    int64_t arrival; /* of the packet in hand */
    int64_t opened_at, picture_read_at;
    AVPacket *first; /* the first picture, until it can be told when it came */
    int64_t used_at; /* when a packet was last usable */
    struct passthrough passthrough;
    bool storing; /* packets go to the sink as they are */
    struct stamper stamper;
    int64_t source_time, first_pts, last_picture;
    struct stream_decoder video, sound;
    bool decoding;   /* the decoder has seen every packet since a keyframe */
    int64_t overrun; /* how much longer decoding has taken than the pictures last */
    struct sound_stamper sound_stamper;
};

static int open_decoders(struct session *session, struct error *err)
{
    const struct demuxer *demuxer = &session->connection.demuxer;
    const AVCodecParameters *codec = demuxer->video->codecpar;
    session->video.rotation = stream_rotation(demuxer->video);
    if (passthrough_suits(codec)) {
        int status = passthrough_open(&session->passthrough, codec, err);
        if (status < 0)
            return status;
        codec = session->passthrough.source;
        session->storing = session->sink->packet && rotation_is_none(session->video.rotation);
    }
    if (demuxer->sound && demuxer_open_decoder(demuxer->sound, &session->sound, err) < 0) {
        log_warning("camera %s is recorded without sound: %s",
                    url_describe(session->connection.options.url).text, err->message);
        stream_decoder_close(&session->sound);
    }
    if (session->storing)
        return 0;
    return stream_decoder_open(&session->video, codec, demuxer->video->sample_aspect_ratio, err);
}

static void take_sound(struct session *session, const AVPacket *packet)
{
    if (!session->sound.context)
        return;
    stream_decoder_send(&session->sound, packet);
    for (AVFrame *sound; (sound = stream_decoder_receive(&session->sound));)
        session->sink->sound(session->sink->context,
                             sound_stamper_stamp(&session->sound_stamper, sound, session->arrival));
}

static void stamp_packet(struct session *session, AVPacket *packet)
{
    if (demuxer_invents_times(&session->connection.demuxer))
        session->source_time = session->arrival;
    else if (packet->pts != AV_NOPTS_VALUE)
        session->source_time = packet->pts;
    else
        session->source_time = av_sat_add64(session->source_time, session->stamper.duration);

    struct stamp stamp =
        stamper_stamp(&session->stamper, session->source_time, session->arrival,
                      session->passthrough.b_frame, session->passthrough.reorder_depth);
    packet->pts = stamp.pts;
    packet->dts = stamp.dts;
    packet->duration = stamp.duration;
}

static void store(struct session *session, const AVPacket *packet)
{
    struct packet *stored =
        annexb_packet_new(session->passthrough.format, packet->data, packet->size);
    if (!stored)
        return;
    stored->pts = packet->pts;
    stored->dts = packet->dts;
    stored->duration = packet->duration;
    stored->key = packet->flags & AV_PKT_FLAG_KEY;
    session->sink->packet(session->sink->context, stored);
    session->used_at = session->arrival;
}

static bool should_decode(struct session *session, const AVPacket *packet)
{
    if (!(packet->flags & AV_PKT_FLAG_KEY))
        return session->decoding &= session->overrun < LONGEST_OVERRUN;
    if (!session->decoding)
        avcodec_flush_buffers(session->video.context);
    return session->decoding = true;
}

static void decode(struct session *session, const AVPacket *packet)
{
    const struct session_sink *sink = session->sink;
    bool decoded = should_decode(session, packet) && stream_decoder_send(&session->video, packet);
    if (!decoded && sink->missed)
        sink->missed(sink->context);
    for (AVFrame *picture; (picture = stream_decoder_receive(&session->video));) {
        session->last_picture = picture->pts = MAX(picture->pts, session->last_picture + 1);
        frame_set_duration(picture, packet->duration);
        sink->picture(sink->context, picture);
        session->used_at = session->arrival;
    }
}

/* Decoding pauses only if we are slow. What the network delayed is decoded, however late. */
static void decode_in_step(struct session *session, const AVPacket *packet)
{
    struct clock *clock = session->connection.options.clock;
    int64_t began = clock_now(clock);
    decode(session, packet);
    int64_t taken = clock_now(clock) - began;
    session->overrun += MIN(taken - packet->duration, LONGEST_PICTURE_OVERRUN);
    session->overrun = MAX(session->overrun, 0);

    int64_t lag = session->arrival - session->stamper.depth * packet->duration - packet->dts;
    int64_t pause = packet->duration / CATCH_UP_SPEED - taken;
    if (session->decoding && lag > BACKLOG && pause > 0)
        clock_sleep(clock, pause);
}

/* Pictures that are shown before the first keyframe refer to ones that we never got. */
static bool is_orphan(struct session *session, const AVPacket *packet)
{
    if (!session->stamper.started) {
        session->first_pts = packet->pts;
        return false;
    }
    bool orphan = session->passthrough.b_frame && packet->pts != AV_NOPTS_VALUE &&
                  packet->pts < session->first_pts;
    if (!orphan)
        session->first_pts = AV_NOPTS_VALUE;
    return orphan;
}

static void take_video(struct session *session, AVPacket *packet)
{
    if (session->passthrough.filter && !passthrough_study(&session->passthrough, packet))
        return;
    if (is_orphan(session, packet))
        return;
    stamp_packet(session, packet);
    if (session->storing)
        store(session, packet);
    else
        decode_in_step(session, packet);
}

/*
 * A picture that is held back until the next begins came when the one before was handed out. The
 * first has none before it, so it waits for the second to show how far apart they are.
 */
static void take_held_video(struct session *session, AVPacket *packet)
{
    int64_t now = session->arrival, before = session->picture_read_at;
    session->picture_read_at = now;
    if (before == 0) {
        session->first = must(av_packet_clone(packet));
        return;
    }
    if (session->first) {
        session->arrival = MAX(before - (now - before), session->opened_at);
        take_video(session, session->first);
        av_packet_free(&session->first);
    }
    session->arrival = before;
    take_video(session, packet);
}

static int take_packet(struct session *session, AVPacket *packet, struct error *err)
{
    int status = connection_read(&session->connection, packet, err);
    if (status < 0)
        return status;
    session->arrival = clock_now(session->connection.options.clock);
    if (packet->stream_index != session->connection.demuxer.video->index)
        take_sound(session, packet);
    else if (demuxer_holds_pictures_back(&session->connection.demuxer))
        take_held_video(session, packet);
    else
        take_video(session, packet);
    if (passthrough_check(&session->passthrough, err) < 0 ||
        stream_decoder_check(&session->video, err) < 0)
        return -EFBIG;
    if (session->arrival - session->used_at > LONGEST_WAIT_FOR_PICTURE)
        return error_set(err, -EPROTO, "it sends no keyframe that can be decoded");
    return 0;
}

int session_run(const struct connection_options *options, const struct session_sink *sink,
                struct error *err)
{
    int64_t now = clock_now(options->clock);
    struct session session = {.sink = sink, .opened_at = now, .used_at = now};
    AVPacket *packet = must(av_packet_alloc());
    int status = connection_open(&session.connection, options, err);
    if (status == 0)
        status = open_decoders(&session, err);
    while (status == 0)
        status = *options->stop ? error_set(err, -ECANCELED, "it is no longer wanted")
                                : take_packet(&session, packet, err);

    av_packet_free(&packet);
    av_packet_free(&session.first);
    sound_stamper_close(&session.sound_stamper);
    stream_decoder_close(&session.video);
    stream_decoder_close(&session.sound);
    passthrough_close(&session.passthrough);
    connection_close(&session.connection);
    return error_prefix(err, status, "camera %s", url_describe(options->url).text);
}
