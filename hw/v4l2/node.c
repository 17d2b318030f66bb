#include "hw/v4l2/node.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

static const v4l2_std_id standard_masks[STANDARD_COUNT] = {
    [STANDARD_NTSC] = V4L2_STD_NTSC,     [STANDARD_PAL] = V4L2_STD_PAL,
    [STANDARD_SECAM] = V4L2_STD_SECAM,   [STANDARD_NTSC_443] = V4L2_STD_NTSC_443,
    [STANDARD_PAL_M] = V4L2_STD_PAL_M,   [STANDARD_PAL_NC] = V4L2_STD_PAL_Nc | V4L2_STD_PAL_N,
    [STANDARD_PAL_60] = V4L2_STD_PAL_60,
};

static int identify(struct v4l2_node *node, struct error *err)
{
    int status = v4l2_node_call(node, VIDIOC_QUERYCAP, &node->identity);
    if (status == -ENOTTY || status == -EINVAL)
        return error_set(err, -ENOTTY, "%s is not a V4L2 device", node->path);
    if (status < 0)
        return v4l2_node_failure(node, status, "identify", err);

    uint32_t can = node->identity.capabilities & V4L2_CAP_DEVICE_CAPS ? node->identity.device_caps
                                                                      : node->identity.capabilities;
    bool captures = can & (V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_VIDEO_CAPTURE_MPLANE);
    if (!captures || !(can & V4L2_CAP_STREAMING))
        return error_set(err, -ENOTSUP,
                         "%s does not stream captured video; 'dvrd probe' lists the nodes that do",
                         node->path);
    node->type = can & V4L2_CAP_VIDEO_CAPTURE ? V4L2_BUF_TYPE_VIDEO_CAPTURE
                                              : V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE;
    return 0;
}

int v4l2_node_open(struct v4l2_node *node, const char *path, struct error *err)
{
    *node = (struct v4l2_node){.fd = open(path, O_RDWR | O_NONBLOCK | O_CLOEXEC | O_NOCTTY)};
    if (node->fd < 0 && errno == EACCES)
        return error_set(err, -EACCES,
                         "no permission to open %s: add this user to the group 'video'", path);
    if (node->fd < 0 && (errno == ENOENT || errno == ENODEV))
        return error_set(err, -ENODEV,
                         "%s is not there: is it plugged in? 'dvrd probe' lists what is", path);
    if (node->fd < 0)
        return error_errno(err, "cannot open %s", path);

    node->path = xstrdup(path);
    int status = identify(node, err);
    if (status < 0)
        v4l2_node_close(node);
    return status;
}

void v4l2_node_close(struct v4l2_node *node)
{
    if (node->path)
        close(node->fd);
    free(node->path);
    node->path = NULL;
}

bool v4l2_node_driven_by(const struct v4l2_node *node, const char *driver)
{
    return strcmp((const char *)node->identity.driver, driver) == 0;
}

int v4l2_node_call(const struct v4l2_node *node, unsigned long request, void *argument)
{
    return TEMP_FAILURE_RETRY(ioctl(node->fd, request, argument)) < 0 ? error_from_errno(errno) : 0;
}

int v4l2_node_failure(const struct v4l2_node *node, int status, const char *action,
                      struct error *err)
{
    if (status == -ENODEV)
        return error_set(err, status, "%s has been unplugged", node->path);
    const char *cause =
        status == -EBUSY ? "another program or channel is using it" : strerror(-status);
    return error_set(err, status, "cannot %s %s: %s", action, node->path, cause);
}

bool v4l2_node_input(const struct v4l2_node *node, unsigned index, struct v4l2_input *input)
{
    *input = (struct v4l2_input){.index = index};
    if (index >= V4L2_MAX_INPUTS || v4l2_node_call(node, VIDIOC_ENUMINPUT, input) < 0)
        return false;
    input->name[sizeof(input->name) - 1] = '\0';
    text_sanitize((char *)input->name);
    return true;
}

int v4l2_node_current_input(const struct v4l2_node *node)
{
    int index = 0;
    return v4l2_node_call(node, VIDIOC_G_INPUT, &index) < 0 ? -1 : index;
}

bool v4l2_node_has_signal(const struct v4l2_node *node, const struct v4l2_input *input)
{
    uint32_t trouble = V4L2_IN_ST_NO_POWER | V4L2_IN_ST_NO_SIGNAL | V4L2_IN_ST_NO_SYNC;
    /* tw68 has this flag the wrong way round. */
    if (!v4l2_node_driven_by(node, "tw68"))
        trouble |= V4L2_IN_ST_NO_H_LOCK;
    return !(input->status & trouble);
}

enum video_standard v4l2_node_standard(const struct v4l2_node *node)
{
    v4l2_std_id mask = 0;
    return v4l2_node_call(node, VIDIOC_G_STD, &mask) < 0 ? STANDARD_AUTO : v4l2_standard_in(mask);
}

v4l2_std_id v4l2_standard_mask(enum video_standard standard)
{
    return standard_masks[standard];
}

v4l2_std_id v4l2_standard_request(enum video_standard standard)
{
    /* Drivers compare for equality, and know no mixture of PAL-N and PAL-Nc. */
    return standard == STANDARD_PAL_NC ? V4L2_STD_PAL_Nc : standard_masks[standard];
}

enum video_standard v4l2_standard_in(v4l2_std_id mask)
{
    for (enum video_standard standard = STANDARD_NTSC; standard < STANDARD_COUNT; standard++)
        if (mask & standard_masks[standard])
            return standard;
    return STANDARD_AUTO;
}
