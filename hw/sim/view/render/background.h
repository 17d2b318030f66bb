/* A stage with nobody on it, drawn once and shared by every camera that looks at it. */
#pragma once

#include "hw/sim/view/render/world.h"

#define BACKDROP_WIDTH  720
#define BACKDROP_HEIGHT 576
#define DEPTH_STEPS     5 /* to the metre */

struct backdrop {
    struct stage stage;
    uint8_t pixels[BACKDROP_HEIGHT][2 * BACKDROP_WIDTH]; /* YUYV */
    uint8_t depths[BACKDROP_HEIGHT][BACKDROP_WIDTH];
};

typedef void stage_builder(struct stage *stage);

/* From any thread. The first to ask for a stage waits while it is drawn. */
const struct backdrop *backdrop_borrow(stage_builder *build);
/* Takes NULL. */
void backdrop_return(const struct backdrop *backdrop);
