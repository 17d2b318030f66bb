/*
 * Steadies an analog picture, as a time-base corrector does. Each line is compared with the running
 * means, and loses its jitter, the error in its black level, mains hum and its field's flicker.
 *
 * A real change could look like these flaws. So every correction has a limit, and a share of each
 * flaw is left in, by which the means follow whatever lasts.
 */
#pragma once

#include "media/filter/means.h"

struct steadier {
    struct line_fit *lines;
    float *waves; /* the shapes that hum is made of */
    int rows;     /* of a field */
    float need;   /* what the corrections took out lately, over what they would by chance */
};

void steadier_open(struct steadier *steadier, const struct means *means);
/* Safe on a zeroed struct. */
void steadier_close(struct steadier *steadier);

/*
 * Corrects the luma of a picture that has not been added to the means. changes has an enum change
 * for each block of the previous one. A camera without these flaws is only measured, if check is
 * set.
 */
void steadier_run(struct steadier *steadier, AVFrame *picture, const struct means *means,
                  const uint8_t *changes, bool check);
