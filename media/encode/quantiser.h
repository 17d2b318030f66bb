/* Chooses how finely a stream is coded. */
#pragma once

#include "media/frame.h"

/*
 * The H.264 quantiser, unrounded, that gives a scene (NV12) a quality from 1 to 100. Texture hides
 * errors and is dear to code; a plain scene shows them and is cheap, so it gets a finer one.
 */
double quantiser_choose(int quality, const AVFrame *scene);
