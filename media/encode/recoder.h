/*
 * Encodes a stretch of H.264 or H.265 again, in the same codec and close to its quality, so that it
 * starts with a keyframe and needs no earlier picture. The same input gives the same output.
 * Its format has the parameter sets of the source too, so that the source can follow it in a track.
 */
#pragma once

#include "media/packet.h"

struct recoder;

/* Keeps the pictures with a pts from `from` up to `until`. format is lent for the recoder's life.
 */
struct recoder *recoder_new(struct track_format *format, int64_t from, int64_t until,
                            struct packet_sink sink);
void recoder_free(struct recoder *recoder);

/* Takes packets in decoding order from a keyframe on, and then NULL. Fails with -ENOTSUP. */
int recoder_send(struct recoder *recoder, const struct packet *packet, struct error *err);
