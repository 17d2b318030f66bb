/* Chooses how finely a stream is coded. */
#pragma once

#include "media/frame.h"

struct quantiser {
    double base;      /* H.264's, unrounded */
    double for_noise; /* steps to add between keyframes */
};

/*
 * What gives a scene (NV12) a quality from 1 to 100. Texture hides errors and costs many bytes; a
 * plain scene shows errors and costs few, so it gets a finer quantiser. What moves cannot be
 * averaged and keeps some of the camera's noise (a deviation, in levels), which is not worth
 * coding.
 */
struct quantiser quantiser_choose(int quality, const AVFrame *scene, double noise);
