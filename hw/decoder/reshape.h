/* A channel's crop and size, done in software: none of these chips has a scaler. */
#pragma once

#include "hw/config.h"
#include "media/frame.h"

/* Zero it to start. */
struct reshaper {
    struct SwsContext *scaler;
    struct picture_pool pool;
};

/* Takes the picture, and returns it or its replacement. */
AVFrame *reshape(struct reshaper *reshaper, AVFrame *picture, const struct feed_config *config);
void reshaper_close(struct reshaper *reshaper);
