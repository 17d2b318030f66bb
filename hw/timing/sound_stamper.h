/* Gives a camera's sound our times, and the number of samples a second that it claims to have. */
#pragma once

#include "hw/timing/clock_rate.h"
#include "hw/timing/timeline.h"
#include "media/frame.h"

#include <libswresample/swresample.h>

/* Zero it to start. */
struct sound_stamper {
    /* The clock that stamps and the one that takes samples can each be wrong. */
    struct clock_rate stamps, samples;
    struct timeline timeline;
    int64_t last_time, last_step, end; /* by the clock that stamps */
    double sampled;                    /* how long all samples so far claim to last */
    SwrContext *resampler;
    int resampled_rate;
};

/* Takes sound with the camera's pts, whose end came at `arrival`. The caller owns the result. */
AVFrame *sound_stamper_stamp(struct sound_stamper *stamper, AVFrame *sound, int64_t arrival);

void sound_stamper_close(struct sound_stamper *stamper);
