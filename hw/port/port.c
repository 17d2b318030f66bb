/* A port that is a V4L2 node, and the choice between that and a raw stream. */
#include "hw/port/port.h"

#include "hw/v4l2/capture.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#define V4L2_MAJOR 81
/* More than a node has buffers, so that a read ends even if the node always has another frame. */
#define MOST_FRAMES_A_READ 16

struct node_port {
    struct port port;
    char *path;
    struct clock *clock;
    struct v4l2_capture *capture;
    enum video_mode mode;
    unsigned missed;
};

static int node_expect(struct port *port, enum video_mode mode, enum video_standard standard,
                       struct error *err)
{
    struct node_port *node = (struct node_port *)port;
    const struct v4l2_request request = {
        .standard = standard,
        .width = mode_timings[mode].width,
        .height = mode_timings[mode].height,
    };
    v4l2_capture_close(node->capture);
    node->mode = mode;
    node->missed = 0;
    return v4l2_capture_open(&node->capture, node->path, &request, node->clock, err);
}

static int node_read(struct port *port, const struct bt656_sink *sink, struct error *err)
{
    struct node_port *node = (struct node_port *)port;
    for (int i = 0; i < MOST_FRAMES_A_READ && node->capture; i++) {
        struct bt656_frame frame = {.mode = node->mode};
        int status = v4l2_capture_read(node->capture, &frame.picture, &node->missed, err);
        if (status <= 0)
            return status;
        frame.lost = node->missed;
        node->missed = 0;
        sink->frame(sink->context, &frame);
    }
    return 0;
}

static void node_close(struct port *port)
{
    struct node_port *node = (struct node_port *)port;
    v4l2_capture_close(node->capture);
    free(node->path);
    free(node);
}

static int node_open(struct port **port, const char *path, struct clock *clock, struct error *err)
{
    struct node_port *node = xcalloc(1, sizeof(*node));
    node->port = (struct port){.expect = node_expect, .read = node_read, .close = node_close};
    node->path = xstrdup(path);
    node->clock = clock;
    int status = node_expect(&node->port, MODE_NONE, STANDARD_AUTO, err);
    if (status < 0)
        node_close(&node->port);
    else
        *port = &node->port;
    return status;
}

int port_open(struct port **port, const char *path, int lanes, struct clock *clock,
              struct error *err)
{
    struct stat file;
    *port = NULL;
    if (stat(path, &file) < 0)
        return error_errno(err, "cannot open port %s", path);
    if (!S_ISCHR(file.st_mode) && !S_ISFIFO(file.st_mode))
        return error_set(err, -EINVAL, "port %s is neither a device nor a FIFO", path);
    if (!S_ISCHR(file.st_mode) || major(file.st_rdev) != V4L2_MAJOR)
        return raw_port_open(port, path, lanes, clock, err);
    if (lanes > 1)
        return error_set(err, -EINVAL,
                         "port %s is a V4L2 node, which carries one channel; list a node for each",
                         path);
    return node_open(port, path, clock, err);
}
