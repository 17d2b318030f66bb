/* A node's own controls, as a table of ours. */
#pragma once

#include "hw/control.h"
#include "hw/v4l2/node.h"

/* Leaves room for the driver's own. */
#define V4L2_MAX_CONTROLS (CONTROLS_MAX - 1)

struct v4l2_controls {
    size_t count;
    struct control table[V4L2_MAX_CONTROLS]; /* each key is its index */
    struct control_detail *details[V4L2_MAX_CONTROLS];
};

/*
 * Picture controls get the common scale, with the driver's default at 0. The others start from the
 * value that they have, so that what was set with v4l2-ctl stands.
 */
void v4l2_controls_load(struct v4l2_controls *controls, const struct v4l2_node *node);
/* Safe when zeroed. */
void v4l2_controls_close(struct v4l2_controls *controls);

int v4l2_controls_set(const struct v4l2_controls *controls, const struct v4l2_node *node,
                      size_t index, int32_t value, struct error *err);
/* The present value of one that is not a picture control. Returns false if it cannot be read. */
bool v4l2_controls_get(const struct v4l2_controls *controls, const struct v4l2_node *node,
                       size_t index, int32_t *value);
