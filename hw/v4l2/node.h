/* An open V4L2 capture node, and the questions that change nothing in it. */
#pragma once

#include "common/error.h"
#include "media/standard.h"

#include <linux/videodev2.h>

#define V4L2_MAX_INPUTS 64

struct v4l2_node {
    char *path; /* NULL unless it is open */
    int fd;
    enum v4l2_buf_type type; /* single- or multi-planar capture */
    struct v4l2_capability identity;
};

/* -ENOTSUP if it is a V4L2 node of another kind, such as a camera's metadata. */
int v4l2_node_open(struct v4l2_node *node, const char *path, struct error *err);
/* Safe on a zeroed node. */
void v4l2_node_close(struct v4l2_node *node);

bool v4l2_node_driven_by(const struct v4l2_node *node, const char *driver);

/* An ioctl. Returns 0 or a negative errno. */
int v4l2_node_call(const struct v4l2_node *node, unsigned long request, void *argument);
/* Describes a failed call, such as "set the standard of", and returns status. */
int v4l2_node_failure(const struct v4l2_node *node, int status, const char *action,
                      struct error *err);

/* Describes an input, counted from 0. Returns false past the last one. */
bool v4l2_node_input(const struct v4l2_node *node, unsigned index, struct v4l2_input *input);
/* The input in use, or -1 if the node has no notion of inputs. */
int v4l2_node_current_input(const struct v4l2_node *node);
/* Most drivers know only about the input in use. */
bool v4l2_node_has_signal(const struct v4l2_node *node, const struct v4l2_input *input);

/* The standard that it is set to, or STANDARD_AUTO. */
enum video_standard v4l2_node_standard(const struct v4l2_node *node);
/* The bits by which a driver may report a standard, and those with which it is asked for one. */
v4l2_std_id v4l2_standard_mask(enum video_standard standard);
v4l2_std_id v4l2_standard_request(enum video_standard standard);
/* The commonest of the standards in a mask, or STANDARD_AUTO. */
enum video_standard v4l2_standard_in(v4l2_std_id mask);
