/* One video stream, and perhaps one of sound, out of a file or a connection. For one thread. */
#pragma once

#include "hw/stream/demux/decoder.h"

#include <libavformat/avformat.h>

struct demuxer {
    AVFormatContext *context;
    AVStream *video;
    AVStream *sound; /* NULL if there is none, or it is not wanted */
};

struct demuxer_input {
    const char *url;    /* with io, only a hint at the format and a base for other URLs */
    AVIOContext *io;    /* optional. It stays the caller's */
    const char *format; /* optional */
};

/*
 * options are libavformat's, and must restrict its protocols; they are freed. Returns FFmpeg's own
 * status, which tells more than an errno: AVERROR_STREAM_NOT_FOUND if there is no video. Close the
 * demuxer even if this fails.
 */
int demuxer_open(struct demuxer *demuxer, const struct demuxer_input *input, AVDictionary **options,
                 bool sound, AVIOInterruptCB interrupt);
/* Only describes a stream of JPEG pictures, which the caller reads by itself. */
void demuxer_describe_mjpeg(struct demuxer *demuxer);
/* Safe on a zeroed demuxer. */
void demuxer_close(struct demuxer *demuxer);

/* Replaces packet with the next of either stream, timed in microseconds. FFmpeg's status. */
int demuxer_read(struct demuxer *demuxer, AVPacket *packet);

/* Whether the stream, like MJPEG over HTTP, has no times but those that libavformat makes up. */
bool demuxer_invents_times(const struct demuxer *demuxer);

/* Whether each picture is handed out only when the next begins, which is how its end is found. */
bool demuxer_holds_pictures_back(const struct demuxer *demuxer);

/* How long a picture lasts at the stream's nominal rate. */
int64_t demuxer_frame_duration(const struct demuxer *demuxer);

/* An input for demuxer_open(). If it is writable, what is written to it is dropped. */
AVIOContext *demuxer_new_io(int (*read)(void *context, uint8_t *buffer, int room), void *context,
                            bool writable);
void demuxer_free_io(AVIOContext **io);

/* As stream_decoder_open(), for one of the two streams. */
static inline int demuxer_open_decoder(const AVStream *stream, struct stream_decoder *decoder,
                                       struct error *err)
{
    return stream_decoder_open(decoder, stream->codecpar, stream->sample_aspect_ratio, err);
}
