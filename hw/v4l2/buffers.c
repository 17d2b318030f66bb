#include "hw/v4l2/buffers.h"

#include "common/clock.h"

#include <sys/mman.h>

#define BUFFERS_WANTED 8
#define OLDEST_STAMP   (10 * SECOND)

/* A buffer's description, with its one plane among the others if it is single-planar. */
struct description {
    struct v4l2_buffer buffer;
    struct v4l2_plane planes[VIDEO_MAX_PLANES];
};

static int call(const struct v4l2_buffers *buffers, unsigned long request, unsigned index,
                struct description *description)
{
    struct v4l2_buffer *buffer = &description->buffer;
    *description = (struct description){
        .buffer = {.index = index, .type = buffers->node->type, .memory = V4L2_MEMORY_MMAP}};
    bool multiplanar = buffer->type == V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE;
    if (multiplanar) {
        buffer->m.planes = description->planes;
        buffer->length = buffers->plane_count;
    }
    int status = v4l2_node_call(buffers->node, request, buffer);
    if (!multiplanar)
        description->planes[0] = (struct v4l2_plane){.bytesused = buffer->bytesused,
                                                     .length = buffer->length,
                                                     .m.mem_offset = buffer->m.offset};
    return status;
}

static int map_buffer(struct v4l2_buffers *buffers, unsigned index)
{
    struct description description;
    int status = call(buffers, VIDIOC_QUERYBUF, index, &description);
    for (unsigned i = 0; status == 0 && i < buffers->plane_count; i++) {
        const struct v4l2_plane *plane = &description.planes[i];
        void *start = mmap(NULL, plane->length, PROT_READ | PROT_WRITE, MAP_SHARED,
                           buffers->node->fd, plane->m.mem_offset);
        if (start == MAP_FAILED)
            return error_from_errno(errno);
        buffers->maps[index][i] = (struct mapping){start, plane->length};
    }
    return status < 0 ? status : call(buffers, VIDIOC_QBUF, index, &description);
}

int v4l2_buffers_start(struct v4l2_buffers *buffers, const struct v4l2_node *node,
                       unsigned plane_count, struct error *err)
{
    *buffers = (struct v4l2_buffers){.node = node, .plane_count = plane_count};
    struct v4l2_requestbuffers request = {
        .count = BUFFERS_WANTED, .type = node->type, .memory = V4L2_MEMORY_MMAP};
    int status = v4l2_node_call(node, VIDIOC_REQBUFS, &request);
    /* Any number will do, since each is copied and given back at once. */
    if (status == 0 && request.count == 0)
        status = -ENOMEM;
    if (status == 0)
        buffers->count = MIN(request.count, V4L2_MAX_BUFFERS);
    for (unsigned i = 0; status == 0 && i < buffers->count; i++)
        status = map_buffer(buffers, i);
    if (status < 0)
        return v4l2_node_failure(node, status, "get buffers from", err);

    int type = node->type;
    status = v4l2_node_call(node, VIDIOC_STREAMON, &type);
    if (status == -ENOSPC)
        return error_set(err, status,
                         "cannot start %s: its USB bus is full; move it to another controller",
                         node->path);
    return status < 0 ? v4l2_node_failure(node, status, "start", err) : 0;
}

void v4l2_buffers_stop(struct v4l2_buffers *buffers)
{
    if (buffers->count == 0)
        return;
    int type = buffers->node->type;
    v4l2_node_call(buffers->node, VIDIOC_STREAMOFF, &type);
    for (unsigned i = 0; i < buffers->count; i++)
        for (unsigned plane = 0; plane < buffers->plane_count; plane++)
            if (buffers->maps[i][plane].start)
                munmap(buffers->maps[i][plane].start, buffers->maps[i][plane].size);
    buffers->count = 0;
}

static int64_t age_of(const struct v4l2_buffer *buffer)
{
    if ((buffer->flags & V4L2_BUF_FLAG_TIMESTAMP_MASK) != V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC)
        return 0;
    int64_t stamp = buffer->timestamp.tv_sec * SECOND + buffer->timestamp.tv_usec;
    int64_t age = clock_now(&system_clock) - stamp;
    return age > 0 && age < OLDEST_STAMP ? age : 0;
}

int v4l2_buffers_take(struct v4l2_buffers *buffers, struct filled_buffer *filled, struct error *err)
{
    struct description description;
    const struct v4l2_buffer *buffer = &description.buffer;
    int status = call(buffers, VIDIOC_DQBUF, 0, &description);
    if (status == -EAGAIN)
        return 0;
    if (status == 0 && buffer->index >= buffers->count)
        status = -EPROTO;
    if (status < 0)
        return v4l2_node_failure(buffers->node, status, "capture from", err);

    *filled = (struct filled_buffer){
        .index = buffer->index,
        .view.field = buffer->field,
        .sequence = buffer->sequence,
        .damaged = buffer->flags & V4L2_BUF_FLAG_ERROR,
        .age = age_of(buffer),
        .stamped_at_start = buffer->flags & V4L2_BUF_FLAG_TSTAMP_SRC_SOE,
    };
    for (unsigned i = 0; i < buffers->plane_count; i++) {
        const struct mapping *map = &buffers->maps[buffer->index][i];
        size_t end = MIN(description.planes[i].bytesused, map->size);
        size_t start = MIN(description.planes[i].data_offset, end);
        filled->view.data[i] = (const uint8_t *)map->start + start;
        filled->view.size[i] = end - start;
    }
    return 1;
}

int v4l2_buffers_give(struct v4l2_buffers *buffers, unsigned index, struct error *err)
{
    struct description description;
    int status = call(buffers, VIDIOC_QBUF, index, &description);
    return status < 0 ? v4l2_node_failure(buffers->node, status, "return a buffer to", err) : 0;
}
