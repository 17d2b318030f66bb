/* A world with nobody in it, drawn once and shared by every camera that looks at it. */
#pragma once

#include "hw/sim/view/render/world.h"

#define BACKGROUND_WIDTH  720
#define BACKGROUND_HEIGHT 576
#define DEPTH_STEPS       5 /* to the metre */

struct background {
    struct world world;
    uint8_t pixels[BACKGROUND_HEIGHT][2 * BACKGROUND_WIDTH]; /* YUYV */
    uint8_t depths[BACKGROUND_HEIGHT][BACKGROUND_WIDTH];
};

typedef void world_builder(struct world *world);

/* From any thread. The first to ask for a world waits while it is drawn. */
const struct background *background_acquire(world_builder *build);
/* Takes NULL. */
void background_release(const struct background *background);
