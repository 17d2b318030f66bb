/* Takes noise out of a block within one picture, for when there has been no time to average it. */
#pragma once

#include "media/filter/nv12.h"

/* In place. noise is the standard deviation in levels, of luma and of chroma. */
void smooth_block(const struct kernels *kernels, AVFrame *picture, int block, const float noise[2]);
