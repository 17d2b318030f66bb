/* Makes a television standard's fields out of any picture. */
#pragma once

#include "hw/sim/parts/camera.h"

#define SCALED_PICTURES 4

struct scaled_picture {
    int64_t pts;
    int width, height;
    uint64_t last_used;
    uint8_t *pixels; /* YUYV */
};

/* Remembers its latest work, for the other field and for other cameras. Zero it to start. */
struct field_scaler {
    struct SwsContext *contexts[2]; /* for 525 lines and for 625 */
    struct scaled_picture scaled[SCALED_PICTURES];
    uint64_t uses;
};

/* Pictures are told apart by pts. second_half chooses between an interlaced one's instants. */
void field_scaler_paint(struct field_scaler *scaler, const AVFrame *picture, bool second_half,
                        const struct sim_field *field);
void field_scaler_close(struct field_scaler *scaler);
