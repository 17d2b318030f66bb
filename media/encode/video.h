/* H.264 or H.265 from progressive NV12 pictures, with no reordering. One thread makes every call.
 */
#pragma once

#include "media/frame.h"
#include "media/packet.h"

#define DEFAULT_ENCODER "libx264"

struct video_settings {
    char encoder[32]; /* libavcodec's name for it; empty is the default */
    char preset[32];  /* empty is our choice */
    int quality;      /* 1 to 100 */
};

struct video_encoder;

/* name, for the log, is lent for the encoder's life. */
struct video_encoder *video_encoder_new(const char *name, struct packet_sink sink);
/* Emits nothing. Takes NULL. */
void video_encoder_free(struct video_encoder *encoder);

/* An encoder or preset that turns out not to work is replaced by the default, with a warning. */
void video_encoder_configure(struct video_encoder *encoder, const struct video_settings *settings);

/* The camera's noise as a deviation in levels, or 0 to ignore it. Used from the next keyframe. */
void video_encoder_set_noise(struct video_encoder *encoder, double noise);

/* Whether picture would start a new stream: it is the first, or a tag or a setting has changed. */
bool video_encoder_restarts_at(const struct video_encoder *encoder, const AVFrame *picture);

/* picture is lent, and its pict_type is overwritten. Its duration sets the nominal rate. */
int video_encoder_encode(struct video_encoder *encoder, AVFrame *picture, bool keyframe,
                         struct error *err);

/* From the next keyframe on, the quantiser is that much coarser than the quality asks for. */
void video_encoder_coarsen(struct video_encoder *encoder, int steps);

/* Emits what is held and ends the stream. */
void video_encoder_flush(struct video_encoder *encoder);

/* The encoder that was last opened; before that, the one that is configured. */
const char *video_encoder_name(const struct video_encoder *encoder);
