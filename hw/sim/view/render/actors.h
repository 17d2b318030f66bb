/* Where people and cars are at a given moment. It depends on the time and the seed alone. */
#pragma once

#include "hw/sim/parts/camera.h"
#include "hw/sim/view/render/background.h"

enum crowd {
    CROWD_USUAL,
    CROWD_NOBODY,
    CROWD_ALWAYS, /* two at a time on every route, without a break */
};

struct actor {
    bool is_car;
    vector place, heading;
    float travelled; /* metres */
    float pace;      /* from 0 when standing to 1 */
    uint32_t looks;
};

#define MOST_ACTORS (2 * MOST_ROUTES)

/* Lists them from the furthest to the nearest, and returns how many there are. */
int actors_at(const struct world *world, enum crowd crowd, uint32_t seed, int64_t time,
              struct actor actors[MOST_ACTORS]);

/* Paints one over a field that shows the background. */
void actor_paint(const struct actor *actor, const struct background *background,
                 const struct sim_field *field);
