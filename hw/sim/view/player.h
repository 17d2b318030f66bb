/*
 * Plays a looped video file to any number of cameras, on any threads, decoding it once. Times are
 * microseconds from the start of the first pass, and cameras must keep close to each other's.
 */
#pragma once

#include "hw/sim/parts/camera.h"

struct player;

/* Finds the file's player or starts one. */
int player_join(struct player **joined, const char *path, struct error *err);
/* Takes NULL. */
void player_leave(struct player *player);

/* Returns time if it can be shown without long decoding or going back; else one that can. */
int64_t player_nearest_time(struct player *player, int64_t time);

void player_paint(struct player *player, int64_t time, const struct sim_field *field);
/* time is that of the first sample. */
void player_listen(struct player *player, int64_t time, const struct sim_sound *sound);
