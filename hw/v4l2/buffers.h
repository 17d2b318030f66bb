/* A node's streaming buffers, mapped into our memory. */
#pragma once

#include "hw/v4l2/layout.h"
#include "hw/v4l2/node.h"

#define V4L2_MAX_BUFFERS 32

struct v4l2_buffers {
    const struct v4l2_node *node;
    unsigned count, plane_count;
    struct mapping {
        void *start;
        size_t size;
    } maps[V4L2_MAX_BUFFERS][LAYOUT_MAX_PLANES];
};

struct filled_buffer {
    unsigned index;
    struct buffer_view view;
    uint32_t sequence;
    bool damaged;
    int64_t age;           /* how long ago it was stamped; 0 if the driver's stamp is of no use */
    bool stamped_at_start; /* of the picture, rather than at its end */
};

/* Allocates, maps and queues them, and starts the stream. Stop them even if this fails. */
int v4l2_buffers_start(struct v4l2_buffers *buffers, const struct v4l2_node *node,
                       unsigned plane_count, struct error *err);
/* Safe when zeroed. */
void v4l2_buffers_stop(struct v4l2_buffers *buffers);

/* Returns 1 with a buffer that is ours until we give it back, or 0 if none is ready. */
int v4l2_buffers_take(struct v4l2_buffers *buffers, struct filled_buffer *filled,
                      struct error *err);
int v4l2_buffers_give(struct v4l2_buffers *buffers, unsigned index, struct error *err);
