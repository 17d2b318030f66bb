/*
 * Mono AAC from sound in any layout. Packets follow each other without gap or overlap: a sound
 * card's drift against the frames' pts is resampled away. One thread makes every call.
 */
#pragma once

#include "media/frame.h"
#include "media/packet.h"

/* The mono samples that a frame became, from -1 to 1. */
struct mono_sound {
    const float *samples;
    int count, rate;
};

struct sound_encoder;

struct sound_encoder *sound_encoder_new(struct packet_sink sink);
/* Emits nothing. Takes NULL. */
void sound_encoder_free(struct sound_encoder *encoder);

/* sound is lent. A new layout, or a leap in time, starts a new stream. *mono lasts until the next
 * call. */
int sound_encoder_encode(struct sound_encoder *encoder, const AVFrame *sound,
                         struct mono_sound *mono, struct error *err);

/* Emits what is held and ends the stream. */
void sound_encoder_flush(struct sound_encoder *encoder);
