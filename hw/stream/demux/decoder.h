/* Turns one stream's packets into frames that are tagged as media/frame.h asks. For one thread. */
#pragma once

#include "media/packet.h"
#include "media/rotate.h"

#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>

struct stream_decoder {
    AVCodecContext *context;
    /* What the container says, for codecs that do not. */
    AVRational aspect;
    enum AVFieldOrder field_order;
    struct rotation rotation;    /* or what the last picture that had one said */
    struct track_format *format; /* set by stream_decoder_follow() */
    bool wants_hardware;         /* set it before opening; it is cleared if the card fails */
};

/* aspect is the container's, or zero. Close the decoder even if this fails. */
int stream_decoder_open(struct stream_decoder *decoder, const AVCodecParameters *codec,
                        AVRational aspect, struct error *err);
/* Opens it for stored packets of that format, unless it is open for them. Failure closes it. */
int stream_decoder_follow(struct stream_decoder *decoder, struct track_format *format,
                          struct error *err);
/* Safe on a zeroed decoder. */
void stream_decoder_close(struct stream_decoder *decoder);

/*
 * Lends it a packet with times in microseconds, or NULL at the end. Receive until there is nothing
 * more before the next. Returns false if the packet is damaged; the decoder carries on.
 */
bool stream_decoder_send(struct stream_decoder *decoder, const AVPacket *packet);
bool stream_decoder_send_stored(struct stream_decoder *decoder, const struct packet *packet);
/* The next frame, which the caller owns, or NULL. Its pts may be AV_NOPTS_VALUE. */
AVFrame *stream_decoder_receive(struct stream_decoder *decoder);

/* Fails if it leaves out the pictures because they are too large. Safe on a zeroed decoder. */
int stream_decoder_check(const struct stream_decoder *decoder, struct error *err);

/* What the container says, for a decoder's `rotation`. */
struct rotation stream_rotation(const AVStream *stream);

/* Fills in the colour tags that a picture lacks with what players assume for its size. */
void picture_guess_colour(AVFrame *picture);
