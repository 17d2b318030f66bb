/* Writes an MPEG transport stream in memory, packet by packet, for players that take no MP4. */
#pragma once

#include "media/mp4/mp4.h"

struct mpegts;

int mpegts_open(struct mpegts **opened, const struct mp4_tracks *tracks, struct error *err);
/* Takes NULL. */
void mpegts_close(struct mpegts *writer);

/* Appends the packet to out, to be decoded at time, which counts from the start of the stream. */
int mpegts_write(struct mpegts *writer, const struct packet *packet, int64_t time,
                 struct mp4_buffer *out, struct error *err);
