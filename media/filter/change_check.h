/*
 * Checks whether any block's luma has changed since the previous raw picture, at a tenth of the
 * cost of filtering. So the filter can skip most pictures of a still scene, and not miss a change
 * that lasts for only one.
 */
#pragma once

#include "media/filter/means.h"

/* Zero it to start. */
struct change_check {
    uint16_t *sums, *fresh; /* of the cells: the last picture's, and one row of this one's */
    float *squares;
    float *usual; /* the mean square of each block's changes, in levels */
    int compared; /* pictures, up to the number that this remembers */
    int width, height, format;
    bool primed;
};

/*
 * Whether some block's cells differ by more than noise and jitter explain. True as well if
 * it cannot tell, because there is no earlier picture or because of the pixel format.
 */
bool change_check_sees_change(struct change_check *check, const AVFrame *source,
                              const struct means *means);

/* The next picture has no earlier one. */
static inline void change_check_forget(struct change_check *check)
{
    check->primed = false;
}

void change_check_close(struct change_check *check);
