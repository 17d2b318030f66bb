/* Chooses how finely a stream is coded. */
#pragma once

#include "media/frame.h"

/*
 * The H.264 quantiser, unrounded, that gives a scene (NV12) a quality from 1 to 100. Texture hides
 * errors and costs many bytes; a plain scene shows errors and costs few, so it gets a finer one.
 */
double quantiser_choose(int quality, const AVFrame *scene);
