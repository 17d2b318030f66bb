#include "media/encode/mpegts.h"

#include "common/clock.h"
#include "media/frame.h"

#include <libavformat/avformat.h>
#include <stdlib.h>

/* How long before its time a packet is said to arrive. */
#define PLAYER_BUFFER (200 * MILLISECOND)

struct mpegts {
    AVFormatContext *muxer;
    int64_t next_dts[2]; /* the earliest that the picture and the sound may have */
};

static void add_track(AVFormatContext *muxer, const struct track_format *format)
{
    AVStream *stream = must(avformat_new_stream(muxer, NULL));
    must_av(avcodec_parameters_copy(stream->codecpar, format->codec));
    stream->codecpar->codec_tag = 0;
}

/* out may be NULL. */
static void finish_output(AVFormatContext *muxer, struct mp4_buffer *out)
{
    uint8_t *bytes;
    int size = avio_close_dyn_buf(muxer->pb, &bytes);
    muxer->pb = NULL;
    if (out && size > 0)
        mp4_put(out, bytes, size);
    av_free(bytes);
}

int mpegts_open(struct mpegts **opened, const struct mp4_tracks *tracks, struct error *err)
{
    struct mpegts *writer = xcalloc(1, sizeof(*writer));
    int status = avformat_alloc_output_context2(&writer->muxer, NULL, "mpegts", NULL);
    if (status >= 0) {
        writer->muxer->max_delay = PLAYER_BUFFER;
        add_track(writer->muxer, tracks->video);
        if (tracks->audio)
            add_track(writer->muxer, tracks->audio);
        must_av(avio_open_dyn_buf(&writer->muxer->pb));
        status = avformat_write_header(writer->muxer, NULL);
        finish_output(writer->muxer, NULL); /* its tables come with the first packet */
    }
    if (status < 0) {
        mpegts_close(writer);
        return error_set(err, -EIO, "cannot start MPEG-TS: %s", av_err2str(status));
    }
    *opened = writer;
    return 0;
}

void mpegts_close(struct mpegts *writer)
{
    if (writer)
        avformat_free_context(writer->muxer);
    free(writer);
}

int mpegts_write(struct mpegts *writer, const struct packet *packet, int64_t time,
                 struct mp4_buffer *out, struct error *err)
{
    AVFormatContext *muxer = writer->muxer;
    int track = !packet_is_video(packet);
    AVRational ticks = muxer->streams[track]->time_base;
    AVPacket *lent = must(av_packet_alloc());
    lent->stream_index = track;
    lent->data = (uint8_t *)packet->data;
    lent->size = (int)packet->size;
    lent->flags = packet->key ? AV_PKT_FLAG_KEY : 0;
    lent->dts = MAX(av_rescale_q(time, AV_TIME_BASE_Q, ticks), writer->next_dts[track]);
    lent->pts = lent->dts + av_rescale_q(MAX(packet->pts - packet->dts, 0), AV_TIME_BASE_Q, ticks);
    writer->next_dts[track] = lent->dts + 1;

    must_av(avio_open_dyn_buf(&muxer->pb));
    int status = av_write_frame(muxer, lent);
    if (status >= 0)
        status = av_write_frame(muxer, NULL); /* or it would collect sound first */
    finish_output(muxer, out);
    av_packet_free(&lent);
    return status < 0 ? error_set(err, -EIO, "cannot write MPEG-TS: %s", av_err2str(status)) : 0;
}
