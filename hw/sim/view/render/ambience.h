/* What a world sounds like: a low rumble, footsteps, cars and a door's chime. */
#pragma once

#include "hw/sim/view/render/actors.h"

void ambience_play(const struct world *world, enum crowd crowd, uint32_t seed,
                   const struct sim_sound *sound);
