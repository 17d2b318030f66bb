/* The MP4 that `dvrd replay --out` writes, in the same form as a segment. */
#pragma once

#include "media/packet.h"

struct replay_output;

int replay_output_open(struct replay_output **opened, const char *path, struct error *err);

/*
 * Takes the reference. A failure is kept for closing. When the picture's format changes, the
 * output goes on in NAME-2.mp4, and so on.
 */
void replay_output_add(struct replay_output *output, struct packet *packet);

/* Writes what is left, and frees it either way. Takes NULL. */
int replay_output_close(struct replay_output *output, struct error *err);
