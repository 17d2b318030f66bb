/*
 * grab NODE... LAST: takes a picture from each node in every pixel format, and from the last in
 * every field layout, and prints some rows of each as JSON. It is one process because starting one
 * is slow in the VM.
 */
#include "hw/v4l2/buffers.h"
#include "hw/v4l2/capture.h"

#include <err.h>
#include <jansson.h>
#include <libavutil/pixdesc.h>
#include <poll.h>

#define WIDTH 720

static struct error trouble;

static int check(int status)
{
    if (status < 0)
        errx(1, "%s", trouble.message);
    return status;
}

static void await(int fd)
{
    if (poll(&(struct pollfd){.fd = fd, .events = POLLIN}, 1, 5000) != 1)
        errx(1, "no picture came");
}

/* As three lists of components, each with a value for every pixel. */
static json_t *read_row(const AVFrame *picture, int y)
{
    const AVPixFmtDescriptor *layout = av_pix_fmt_desc_get(picture->format);
    json_t *row = json_array();
    for (int component = 0; component < layout->nb_components; component++) {
        int across = component ? layout->log2_chroma_w : 0;
        int down = component ? layout->log2_chroma_h : 0;
        uint16_t values[WIDTH];
        av_read_image_line(values, (const uint8_t **)picture->data, picture->linesize, layout, 0,
                           y >> down, component, picture->width >> across, 0);
        json_t *list = json_array();
        for (int x = 0; x < picture->width; x++)
            json_array_append_new(list, json_integer(values[x >> across]));
        json_array_append_new(row, list);
    }
    return row;
}

static void print(const char *name, AVFrame *picture)
{
    int last = picture->height - 1;
    json_t *line =
        json_pack("{ss si sb sb s[oooo]}", "name", name, "height", picture->height, "interlaced",
                  picture_is_interlaced(picture), "top_first", picture_is_top_first(picture),
                  "rows", read_row(picture, 8), read_row(picture, 9), read_row(picture, last - 1),
                  read_row(picture, last));
    json_dumpf(line, stdout, JSON_COMPACT);
    putchar('\n');
    json_decref(line);
    av_frame_free(&picture);
}

/* Rows are padded where the driver will have it. */
static struct v4l2_format set_format(const struct v4l2_node *node, uint32_t fourcc,
                                     enum v4l2_field field, int height)
{
    struct v4l2_format format = {
        .type = node->type,
        .fmt.pix = {.width = WIDTH, .height = height, .pixelformat = fourcc, .field = field}};
    if (node->type == V4L2_BUF_TYPE_VIDEO_CAPTURE)
        format.fmt.pix.bytesperline = 3 * WIDTH + 64;
    if (v4l2_node_call(node, VIDIOC_S_FMT, &format) < 0)
        err(1, "cannot set the format");
    return format;
}

static void grab_format(const char *path, uint32_t fourcc)
{
    struct v4l2_node node;
    check(v4l2_node_open(&node, path, &trouble));
    struct v4l2_format format = set_format(&node, fourcc, V4L2_FIELD_INTERLACED, 120);
    if (format.fmt.pix.pixelformat == fourcc) {
        struct buffer_layout layout;
        struct v4l2_buffers buffers;
        struct filled_buffer filled;
        struct picture_pool pool = {0};
        check(buffer_layout_init(&layout, &format, true, &trouble));
        check(v4l2_buffers_start(&buffers, &node, layout.plane_count, &trouble));
        while (!check(v4l2_buffers_take(&buffers, &filled, &trouble)))
            await(node.fd);
        AVFrame *picture =
            picture_pool_get(&pool, layout.format->pixels, layout.width, layout.height);
        if (!buffer_layout_copy(&layout, &filled.view, picture))
            errx(1, "a buffer of %s is short", av_fourcc2str(fourcc));
        print(av_fourcc2str(fourcc), picture);
        v4l2_buffers_stop(&buffers);
        picture_pool_close(&pool);
    }
    v4l2_node_close(&node);
}

/* A capture keeps the field layout that it finds, if that has both fields. */
static void grab_layout(const char *path, enum video_standard standard, enum v4l2_field field,
                        const char *name)
{
    struct v4l2_node node;
    check(v4l2_node_open(&node, path, &trouble));
    v4l2_node_call(&node, VIDIOC_S_STD, &(v4l2_std_id){v4l2_standard_mask(standard)});
    set_format(&node, V4L2_PIX_FMT_YUYV, field, standard_height(standard) / 2);
    v4l2_node_close(&node);

    struct v4l2_capture *capture;
    check(v4l2_capture_open(&capture, path, &(struct v4l2_request){0}, &system_clock, &trouble));
    AVFrame *picture;
    unsigned missed = 0;
    while (!check(v4l2_capture_read(capture, &picture, &missed, &trouble)))
        await(v4l2_capture_fd(capture));
    char label[32];
    snprintf(label, sizeof(label), "%s %s", standard_names[standard], name);
    print(label, picture);
    v4l2_capture_close(capture);
}

int main(int argc, char **argv)
{
    static const char *const layouts[] = {[V4L2_FIELD_INTERLACED] = "interlaced",
                                          [V4L2_FIELD_SEQ_TB] = "seq_tb",
                                          [V4L2_FIELD_SEQ_BT] = "seq_bt",
                                          [V4L2_FIELD_ALTERNATE] = "alternate",
                                          [V4L2_FIELD_INTERLACED_TB] = "interlaced_tb",
                                          [V4L2_FIELD_INTERLACED_BT] = "interlaced_bt"};
    for (int i = 1; i < argc - 1; i++)
        for (const struct pixel_format *format = pixel_formats; format->fourcc; format++)
            grab_format(argv[i], format->fourcc);
    for (enum video_standard standard = STANDARD_NTSC; standard <= STANDARD_PAL; standard++)
        for (enum v4l2_field field = V4L2_FIELD_INTERLACED; field < ARRAY_LEN(layouts); field++)
            grab_layout(argv[argc - 1], standard, field, layouts[field]);
    return 0;
}
