/* The last few seconds of a video file's sound, to be played at any rate. */
#pragma once

#include "hw/sim/parts/camera.h"

/* Zero it to start. */
struct soundtrack {
    struct SwrContext *resampler;
    int16_t *ring;
    int64_t end; /* in samples from the start */
};

void soundtrack_add(struct soundtrack *track, const AVFrame *sound);
/* False too if the file has shown no sign of sound. */
bool soundtrack_stops_before(const struct soundtrack *track, int64_t time);
/* Silent where there is none. */
void soundtrack_play(const struct soundtrack *track, int64_t time, const struct sim_sound *sound);
void soundtrack_close(struct soundtrack *track);
