/* Agrees on a pixel format, a size and a frame rate with a node. */
#pragma once

#include "hw/v4l2/layout.h"
#include "hw/v4l2/tuning.h"

/* *duration is how long each frame will last. */
int v4l2_format_negotiate(const struct v4l2_node *node, const struct v4l2_tuning *tuning,
                          const struct v4l2_request *request, struct buffer_layout *layout,
                          int64_t *duration, struct error *err);
