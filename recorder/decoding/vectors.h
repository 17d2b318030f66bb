/* What an H.264 encoder's own motion vectors say. */
#pragma once

#include "recorder/decoding/change_map.h"

/* Raises the map's change where something moves steadily through two pictures that have vectors. */
void vectors_mark_movement(struct change_map *map, AVFrame *const pictures[2]);
