/*
 * A quick look at a raw picture, for a tenth of the cost of filtering it: has any block's luma
 * changed since the picture before? It lets the filter pass over most pictures of a scene at rest
 * without missing something that lasts for only one.
 */
#pragma once

#include "media/filter/nv12.h"

/* Zero it to start. */
struct change_check {
    uint16_t *sums, *fresh; /* of the cells: the last picture's, and one row of this one's */
    float *squares;
    int width, height, format;
    bool primed;
};

/*
 * Whether some block's cells differ by more than limit: a mean square, in levels. True as well if
 * it cannot tell, for want of an earlier picture or because of the pixel format.
 */
bool change_check_sees_change(struct change_check *check, const AVFrame *source, float limit);

/* The next picture has no earlier one. */
static inline void change_check_forget(struct change_check *check)
{
    check->primed = false;
}

void change_check_close(struct change_check *check);
