/*
 * Finds where a picture differs from a reference by more than is usual for that place. It is far
 * cheaper than the detectors, and only says whether they should look. For one thread.
 */
#pragma once

#include "media/frame.h"

#include <stdbool.h>

enum change_measure {
    CHANGE_MEAN, /* of a whole block, which shows what is faint */
    CHANGE_PEAK, /* of its most changed quarter, which shows an edge that has moved a little */
};

/* Zero it to start. Planes have a value in levels for each block. */
struct change_map {
    int columns, rows;
    uint16_t *reference, *sums; /* of cells */
    float *change, *usual;
    float typical; /* what most blocks' change is below */
};

void change_map_close(struct change_map *map);

/* If pictures of this size are new to the map, it starts afresh with a plain reference. */
void change_map_fit(struct change_map *map, const AVFrame *picture, int level);

/* These pictures must fit, and have 8-bit planar luma. Changes are multiplied by weight. */
void change_map_set_reference(struct change_map *map, const AVFrame *picture);
void change_map_compare(struct change_map *map, const AVFrame *picture, enum change_measure measure,
                        float weight);

/* A change stands out if it is over factor times what is usual there, plus margin levels. */
struct change_limit {
    float factor, margin;
};

/* Counts the blocks that stand out, and marks them in a plane unless that is NULL. */
int change_map_find(const struct change_map *map, struct change_limit limit, bool *marks);
/* What stands out was harmless. If it is a small part, it becomes usual, at `least` levels. */
void change_map_excuse(struct change_map *map, struct change_limit limit, float least);

/* Learns the last change only as far as noise could have made it. */
void change_map_learn_noise(struct change_map *map);
/* The last change was noise. What was usual before is multiplied by `kept`. */
void change_map_learn(struct change_map *map, float kept);
