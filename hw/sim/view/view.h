/* The things that a simulated camera can look at. */
#pragma once

#include "hw/sim/parts/camera.h"

/* A video file, looped. Cameras that show the same file share one decoder. */
struct sim_view video_view_new(const char *path);

/* One of sim_scene_names. Cameras with different seeds see different comings and goings. */
struct sim_view scene_view_new(const char *name, uint32_t seed);
