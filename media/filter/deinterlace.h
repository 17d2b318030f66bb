/* Shows blocks of an interlaced picture as they were at the instant of its first field. */
#pragma once

#include "media/filter/nv12.h"

/* The pictures are NV12 of one size, with whole blocks. */
struct deinterlacer {
    const struct kernels *kernels;
    const AVFrame *picture;
    const AVFrame *previous; /* may be NULL */
    double noise;            /* standard deviation, in levels */
};

/* Writes a run of count blocks in one row of blocks. A progressive picture is only copied. */
void deinterlace_blocks(const struct deinterlacer *deinterlacer, AVFrame *out, int first,
                        int count);
