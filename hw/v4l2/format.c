#include "hw/v4l2/format.h"

#include <math.h>

#define ANALOG_WIDTH 720
#define MAX_LISTED   256 /* formats, or frame intervals */
#define SMOOTH_RATE  24
#define HIGHEST_RATE 30

/* The single- and multi-planar descriptions begin alike, so `pix` serves for these fields. */
static void ask_for_size(struct v4l2_pix_format *wanted, enum video_standard standard,
                         const struct v4l2_request *request)
{
    if (wanted->field == V4L2_FIELD_ALTERNATE)
        wanted->height *= 2;
    if (standard) {
        wanted->width = ANALOG_WIDTH;
        wanted->height = standard_height(standard);
    }
    /* We crop afterwards, since few drivers can, and the size is that of what is kept. */
    bool cropped = request->crop.width > 0 && request->crop.height > 0;
    if (request->width > 0)
        wanted->width = lround(request->width / (cropped ? request->crop.width : 1));
    if (request->height > 0)
        wanted->height = lround(request->height / (cropped ? request->crop.height : 1));

    bool has_both = V4L2_FIELD_HAS_BOTH(wanted->field) || wanted->field == V4L2_FIELD_ALTERNATE;
    if (standard && (int)wanted->height <= standard_height(standard) / 2)
        wanted->field = V4L2_FIELD_TOP;
    else if (standard && !has_both)
        wanted->field = V4L2_FIELD_INTERLACED;
    if (wanted->field == V4L2_FIELD_ALTERNATE)
        wanted->height /= 2;
}

static bool offers(const struct v4l2_node *node, uint32_t fourcc)
{
    for (unsigned i = 0; i < MAX_LISTED; i++) {
        struct v4l2_fmtdesc entry = {.index = i, .type = node->type};
        if (v4l2_node_call(node, VIDIOC_ENUM_FMT, &entry) < 0)
            break;
        if (entry.pixelformat == fourcc)
            return true;
    }
    return false;
}

/* A driver that lists no rates is taken to keep up. */
static double best_rate(const struct v4l2_node *node, const struct v4l2_pix_format *format)
{
    double best = 0;
    for (unsigned i = 0; i < MAX_LISTED; i++) {
        struct v4l2_frmivalenum entry = {.index = i,
                                         .pixel_format = format->pixelformat,
                                         .width = format->width,
                                         .height = format->height};
        if (v4l2_node_call(node, VIDIOC_ENUM_FRAMEINTERVALS, &entry) < 0)
            break;
        /* A range starts with its shortest interval, in the same place. */
        if (entry.discrete.numerator > 0)
            best = fmax(best, (double)entry.discrete.denominator / entry.discrete.numerator);
    }
    return best > 0 ? best : HIGHEST_RATE;
}

/* USB 2 cannot carry large raw pictures at full rate, and there MJPEG wins. */
static uint32_t choose_fourcc(const struct v4l2_node *node, const struct v4l2_format *wanted)
{
    uint32_t chosen = wanted->fmt.pix.pixelformat;
    double chosen_rate = 0;
    for (const struct pixel_format *format = pixel_formats; format->fourcc; format++) {
        if (!offers(node, format->fourcc))
            continue;
        struct v4l2_format trial = *wanted;
        trial.fmt.pix.pixelformat = format->fourcc;
        v4l2_node_call(node, VIDIOC_TRY_FMT, &trial);
        double rate = best_rate(node, &trial.fmt.pix);
        if (rate > chosen_rate) {
            chosen = format->fourcc;
            chosen_rate = rate;
        }
        if (rate >= SMOOTH_RATE)
            break;
    }
    return chosen;
}

/* A driver that can compose would go on drawing an earlier, smaller size into one corner. */
static void fill_buffers(const struct v4l2_node *node, const struct v4l2_pix_format *format)
{
    struct v4l2_selection whole = {.type = V4L2_BUF_TYPE_VIDEO_CAPTURE,
                                   .target = V4L2_SEL_TGT_COMPOSE,
                                   .r = {.width = format->width, .height = format->height}};
    v4l2_node_call(node, VIDIOC_S_SELECTION, &whole);
}

static int64_t set_rate(const struct v4l2_node *node, enum video_standard standard)
{
    /* Whole numbers: tw686x would round 29.97 down, and skip frames. */
    unsigned rate = standard && standard_is_50hz(standard) ? 25 : HIGHEST_RATE;
    struct v4l2_streamparm stream = {.type = node->type, .parm.capture.timeperframe = {1, rate}};
    if (v4l2_node_call(node, VIDIOC_S_PARM, &stream) < 0)
        v4l2_node_call(node, VIDIOC_G_PARM, &stream);

    struct v4l2_fract interval = stream.parm.capture.timeperframe;
    if (standard)
        return standard_frame_duration(standard);
    if (interval.numerator == 0 || interval.denominator == 0)
        return SECOND / rate;
    return CLAMP(SECOND * interval.numerator / interval.denominator, MILLISECOND, MINUTE);
}

int v4l2_format_negotiate(const struct v4l2_node *node, const struct v4l2_tuning *tuning,
                          const struct v4l2_request *request, struct buffer_layout *layout,
                          int64_t *duration, struct error *err)
{
    struct v4l2_format present = {.type = node->type}, format = {.type = node->type};
    int status = v4l2_node_call(node, VIDIOC_G_FMT, &present);
    if (status < 0)
        return v4l2_node_failure(node, status, "read the format of", err);

    format.fmt.pix.width = present.fmt.pix.width;
    format.fmt.pix.height = present.fmt.pix.height;
    format.fmt.pix.field = present.fmt.pix.field;
    format.fmt.pix.pixelformat = present.fmt.pix.pixelformat;
    ask_for_size(&format.fmt.pix, tuning->standard, request);
    format.fmt.pix.pixelformat = choose_fourcc(node, &format);
    status = v4l2_node_call(node, VIDIOC_S_FMT, &format);
    if (status < 0)
        return v4l2_node_failure(node, status, "set the format of", err);
    fill_buffers(node, &format.fmt.pix);

    /* V4L2 has the bottom field first at 60 Hz, but tw68 puts the first field on top regardless. */
    bool bottom_first = tuning->standard && !standard_is_50hz(tuning->standard) &&
                        !v4l2_node_driven_by(node, "tw68");
    status = buffer_layout_init(layout, &format, bottom_first, err);
    if (status < 0)
        return error_prefix(err, status, "cannot use %s", node->path);
    *duration = set_rate(node, tuning->standard);
    return 0;
}
