/* The things that stages are built from. Places are on the ground, in metres. */
#pragma once

#include "hw/sim/view/render/world.h"

#define CAR_SOLIDS 17

struct solid *add_box(struct stage *stage, enum surface surface, vector colour, vector low,
                      vector high);
/* A thin layer on the ground, on top of those before it. */
void add_ground(struct stage *stage, enum surface surface, vector colour, float left, float near,
                float right, float far);
void add_bush(struct stage *stage, vector place, vector size);
void add_tree(struct stage *stage, vector place, float height);
/* axis is X or Z. */
void add_car(struct stage *stage, vector place, int axis, vector colour);
void add_house(struct stage *stage, enum surface surface, vector colour, vector low, vector high);
void add_pallet(struct stage *stage, vector place, float height);
void add_lamp_post(struct stage *stage, vector place, vector light);
void add_lamp(struct stage *stage, vector place, vector light);
void add_route(struct stage *stage, struct route route);

void set_daylight(struct stage *stage, vector towards_sun, float strength);

void build_car(struct solid parts[CAR_SOLIDS], vector place, int axis, vector colour);

/* The stages. */
void build_yard(struct stage *stage);
void build_gate(struct stage *stage);
void build_street(struct stage *stage);
void build_parking(struct stage *stage);
void build_night(struct stage *stage);
void build_shop(struct stage *stage);
void build_store(struct stage *stage);
void build_corridor(struct stage *stage);
