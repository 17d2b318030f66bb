/*
 * Steadies an analog picture, as a time-base corrector does. Each line is compared with the running
 * means, and loses its jitter, the error in its black level, mains hum and its field's flicker.
 *
 * A real change could look like these flaws. So every correction has a limit, and whatever lasts
 * is let through.
 */
#pragma once

#include "media/filter/means.h"

struct steadier {
    int height;
    struct line_fit *lines;
    float *waves;                             /* the shapes that hum is made of, down a field */
    float lasting_gain[2], lasting_offset[2]; /* of each field */
    float need; /* how much of these flaws there has been lately; 1 is none */
    bool analog;
};

void steadier_open(struct steadier *steadier, const struct means *means);
/* Safe on a zeroed struct. */
void steadier_close(struct steadier *steadier);

/*
 * Corrects the luma of a picture that has not been added to the means. A camera without these flaws
 * is only measured, if check is set.
 */
void steadier_run(struct steadier *steadier, AVFrame *picture, struct means *means, bool check);
