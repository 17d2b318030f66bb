/* The things that a simulated camera can look at. */
#pragma once

#include "hw/sim/parts/camera.h"
#include "hw/simulator.h"

/* Plugged in, and showing sim_video or else a built-in scene. Touches no file. */
struct sim_camera *sim_camera_new(const struct feed_config *config);

/* A video file, looped. Cameras that show the same file share one decoder. */
struct sim_view video_view_new(const char *path);

/* One of sim_scene_names. Cameras with different seeds see different people and cars. */
struct sim_view scene_view_new(const char *name, uint32_t seed);
