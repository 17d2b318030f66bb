/*
 * Points a node at an input, and keeps it in step with the standard or timings that arrive there.
 */
#pragma once

#include "hw/v4l2/capture.h"
#include "hw/v4l2/node.h"

struct v4l2_tuning {
    int input;                    /* -1 if the node has none */
    enum video_standard standard; /* auto unless the input is analog */
    bool detects;                 /* the standard is ours to follow */
    bool digital;
    struct v4l2_dv_timings timings;
    bool lost;
    int64_t detect_at;
};

/* Call before buffers exist: drivers refuse all of this afterwards. */
int v4l2_tuning_apply(struct v4l2_tuning *tuning, const struct v4l2_node *node,
                      const struct v4l2_request *request, struct error *err);
enum v4l2_signal v4l2_tuning_check(struct v4l2_tuning *tuning, const struct v4l2_node *node,
                                   int64_t now);
