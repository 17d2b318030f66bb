/* The things that worlds are built from. Places are on the ground, in metres. */
#pragma once

#include "hw/sim/view/render/world.h"

#define CAR_SOLIDS 17

struct solid *add_box(struct world *world, enum surface surface, vector colour, vector low,
                      vector high);
/* A thin layer on the ground, on top of those before it. */
void add_ground(struct world *world, enum surface surface, vector colour, float left, float near,
                float right, float far);
void add_bush(struct world *world, vector place, vector size);
void add_tree(struct world *world, vector place, float height);
/* axis is X or Z. */
void add_car(struct world *world, vector place, int axis, vector colour);
void add_house(struct world *world, enum surface surface, vector colour, vector low, vector high);
void add_pallet(struct world *world, vector place, float height);
void add_lamp_post(struct world *world, vector place, vector light);
void add_lamp(struct world *world, vector place, vector light);
void add_route(struct world *world, struct route route);

void set_daylight(struct world *world, vector towards_sun, float strength);

void build_car(struct solid parts[CAR_SOLIDS], vector place, int axis, vector colour);

/* The worlds. */
void build_yard(struct world *world);
void build_gate(struct world *world);
void build_street(struct world *world);
void build_parking(struct world *world);
void build_night(struct world *world);
void build_shop(struct world *world);
void build_store(struct world *world);
void build_corridor(struct world *world);
