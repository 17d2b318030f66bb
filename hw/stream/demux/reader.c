#include "hw/stream/demux/reader.h"

#include "common/clock.h"
#include "hw/stream/demux/demuxer.h"

#include <stdlib.h>
#include <sys/stat.h>

/* In formats that can be cut and joined, such as MPEG-TS, a longer jump in time marks a join. */
#define LONGEST_LEAP (10 * SECOND)

struct track {
    struct stream_decoder decoder;
    int64_t last, end; /* the latest frame's pts, and where it ends */
};

struct reader {
    char *path;
    struct reader_options options;
    AVPacket *packet;
    struct demuxer demuxer;
    struct track video, sound;
    struct track *busy; /* has been sent a packet, and may hold frames */
    bool draining;
    bool any_picture; /* in this pass over the file */
    int64_t offset;   /* from the file's times to ours */
};

static void close_file(struct reader *reader)
{
    stream_decoder_close(&reader->video.decoder);
    stream_decoder_close(&reader->sound.decoder);
    demuxer_close(&reader->demuxer);
}

/* Looping opens the file again, because not every format can seek. */
static int open_file(struct reader *reader, struct error *err)
{
    /* A FIFO or a device cannot start again, and opening one may wait for ever. */
    struct stat file;
    if (reader->options.loop && stat(reader->path, &file) == 0 && !S_ISREG(file.st_mode))
        return error_set(err, -EINVAL, "%s is not an ordinary file", reader->path);

    struct demuxer *demuxer = &reader->demuxer;
    AVDictionary *options = NULL;
    av_dict_set(&options, "protocol_whitelist", "file", 0);
    char *url = xasprintf("file:%s", reader->path);
    int status = demuxer_open(demuxer, &(struct demuxer_input){.url = url}, &options,
                              reader->options.sound, (AVIOInterruptCB){0});
    free(url);
    if (status == AVERROR_STREAM_NOT_FOUND)
        return error_set(err, -EINVAL, "%s has no video in it", reader->path);
    if (status == AVERROR_INVALIDDATA || status == AVERROR_EOF)
        return error_set(err, -EINVAL, "%s is not a video file, or is damaged", reader->path);
    if (status < 0)
        return error_av(err, status, "cannot open %s", reader->path);

    status = demuxer_open_decoder(demuxer->video, &reader->video.decoder, err);
    if (status >= 0 && demuxer->sound)
        status = demuxer_open_decoder(demuxer->sound, &reader->sound.decoder, err);
    if (status < 0)
        return error_prefix(err, status, "%s", reader->path);

    reader->video.decoder.rotation = stream_rotation(demuxer->video);
    int64_t start = demuxer->context->start_time;
    reader->offset = reader->video.end - (start == AV_NOPTS_VALUE ? 0 : start);
    reader->busy = NULL;
    reader->draining = reader->any_picture = false;
    return 0;
}

int reader_open(struct reader **reader, const char *path, struct reader_options options,
                struct error *err)
{
    struct reader *new = xcalloc(1, sizeof(*new));
    new->path = xstrdup(path);
    new->options = options;
    new->packet = must(av_packet_alloc());
    new->video.last = new->sound.last = -1;
    int status = open_file(new, err);
    if (status < 0)
        reader_close(new);
    *reader = status < 0 ? NULL : new;
    return status;
}

void reader_close(struct reader *reader)
{
    if (!reader)
        return;
    close_file(reader);
    av_packet_free(&reader->packet);
    free(reader->path);
    free(reader);
}

static void time_frame(struct reader *reader, struct track *track, AVFrame *frame)
{
    int64_t pts =
        frame->pts == AV_NOPTS_VALUE ? track->end : av_sat_add64(frame->pts, reader->offset);
    pts = CLAMP(pts, -HOUR, track->end + 365 * DAY);
    if (track == &reader->video) {
        bool has_seams = reader->demuxer.context->iformat->flags & AVFMT_TS_DISCONT;
        if (pts < track->last - SECOND || (has_seams && pts > track->end + LONGEST_LEAP)) {
            reader->offset = av_sat_add64(reader->offset, track->end - pts);
            pts = track->end;
        }
        if (frame_duration(frame) <= 0 || frame_duration(frame) > HOUR)
            frame_set_duration(frame, MIN(demuxer_frame_duration(&reader->demuxer), HOUR));
        reader->any_picture = true;
    }
    frame->pts = track->last = MAX(pts, track->last + 1);
    track->end = frame->pts + frame_duration(frame);
}

static AVFrame *receive(struct reader *reader, struct track *track)
{
    if (!track || !track->decoder.context)
        return NULL;
    AVFrame *frame;
    while ((frame = stream_decoder_receive(&track->decoder))) {
        /* Sound that outlasts the pictures would overlap the next pass. */
        bool overlaps = reader->options.loop && track == &reader->sound &&
                        frame->pts != AV_NOPTS_VALUE &&
                        av_sat_add64(frame->pts, reader->offset) <= track->last;
        if (!overlaps) {
            time_frame(reader, track, frame);
            break;
        }
        av_frame_free(&frame);
    }
    return frame;
}

static int send_packet(struct reader *reader, struct error *err)
{
    int status = demuxer_read(&reader->demuxer, reader->packet);
    if (status == AVERROR_EOF || status == AVERROR_INVALIDDATA) {
        /* A file that was cut short ends where it was cut. */
        reader->draining = true;
        reader->busy = &reader->video;
        stream_decoder_send(&reader->video.decoder, NULL);
        if (reader->demuxer.sound)
            stream_decoder_send(&reader->sound.decoder, NULL);
        return 0;
    }
    if (status < 0)
        return error_av(err, status, "cannot read %s", reader->path);

    bool is_video = reader->packet->stream_index == reader->demuxer.video->index;
    reader->busy = is_video ? &reader->video : &reader->sound;
    stream_decoder_send(&reader->busy->decoder, reader->packet);
    return 0;
}

static int explain_no_picture(const struct reader *reader, struct error *err)
{
    int status = stream_decoder_check(&reader->video.decoder, err);
    if (status < 0)
        return error_prefix(err, status, "%s", reader->path);
    return error_set(err, -EINVAL, "%s has no picture that can be decoded", reader->path);
}

int reader_read(struct reader *reader, AVFrame **frame, struct error *err)
{
    for (;;) {
        *frame = receive(reader, reader->busy);
        if (!*frame && reader->draining)
            *frame = receive(reader, &reader->sound);
        if (*frame)
            return 1;

        int status;
        if (!reader->draining) {
            status = send_packet(reader, err);
        } else if (!reader->any_picture) {
            status = explain_no_picture(reader, err);
        } else if (reader->options.loop) {
            close_file(reader);
            status = open_file(reader, err);
            if (status < 0)
                close_file(reader);
        } else {
            return 0;
        }
        if (status < 0)
            return status;
    }
}
