#include "hw/v4l2/layout.h"

#include <libavutil/common.h>
#include <libavutil/imgutils.h>
#include <libavutil/pixdesc.h>

const struct pixel_format pixel_formats[] = {
    {V4L2_PIX_FMT_YUYV, AV_PIX_FMT_YUYV422, false},
    {V4L2_PIX_FMT_UYVY, AV_PIX_FMT_UYVY422, false},
    {V4L2_PIX_FMT_YVYU, AV_PIX_FMT_YVYU422, false},
    {V4L2_PIX_FMT_YUV422P, AV_PIX_FMT_YUV422P, false},
    {V4L2_PIX_FMT_YUV422M, AV_PIX_FMT_YUV422P, false},
    {V4L2_PIX_FMT_YUV420, AV_PIX_FMT_YUV420P, false},
    {V4L2_PIX_FMT_YUV420M, AV_PIX_FMT_YUV420P, false},
    {V4L2_PIX_FMT_YVU420, AV_PIX_FMT_YUV420P, true},
    {V4L2_PIX_FMT_YVU420M, AV_PIX_FMT_YUV420P, true},
    {V4L2_PIX_FMT_NV12, AV_PIX_FMT_NV12, false},
    {V4L2_PIX_FMT_NV12M, AV_PIX_FMT_NV12, false},
    {V4L2_PIX_FMT_NV21, AV_PIX_FMT_NV21, false},
    {V4L2_PIX_FMT_NV21M, AV_PIX_FMT_NV21, false},
    {V4L2_PIX_FMT_NV16, AV_PIX_FMT_NV16, false},
    {V4L2_PIX_FMT_NV16M, AV_PIX_FMT_NV16, false},
    {V4L2_PIX_FMT_MJPEG, AV_PIX_FMT_NONE, false},
    {V4L2_PIX_FMT_JPEG, AV_PIX_FMT_NONE, false},
    {V4L2_PIX_FMT_BGR24, AV_PIX_FMT_BGR24, false},
    {V4L2_PIX_FMT_RGB24, AV_PIX_FMT_RGB24, false},
    {V4L2_PIX_FMT_GREY, AV_PIX_FMT_GRAY8, false},
    {0},
};

static struct v4l2_pix_format_mplane as_multiplanar(const struct v4l2_format *format)
{
    if (format->type == V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE)
        return format->fmt.pix_mp;
    const struct v4l2_pix_format *single = &format->fmt.pix;
    return (struct v4l2_pix_format_mplane){
        .width = single->width,
        .height = single->height,
        .pixelformat = single->pixelformat,
        .field = single->field,
        .colorspace = single->colorspace,
        .ycbcr_enc = single->ycbcr_enc,
        .quantization = single->quantization,
        .num_planes = 1,
        .plane_fmt = {{.bytesperline = single->bytesperline}},
    };
}

static void read_colour(struct buffer_layout *layout, const struct v4l2_pix_format_mplane *given)
{
    bool rgb = av_pix_fmt_desc_get(layout->format->pixels)->flags & AV_PIX_FMT_FLAG_RGB;
    unsigned encoding =
        given->ycbcr_enc ? given->ycbcr_enc : V4L2_MAP_YCBCR_ENC_DEFAULT(given->colorspace);
    unsigned quantization = given->quantization
                                ? given->quantization
                                : V4L2_MAP_QUANTIZATION_DEFAULT(rgb, given->colorspace, encoding);
    layout->range =
        quantization == V4L2_QUANTIZATION_FULL_RANGE ? AVCOL_RANGE_JPEG : AVCOL_RANGE_MPEG;
    layout->matrix = encoding == V4L2_YCBCR_ENC_709 ? AVCOL_SPC_BT709 : AVCOL_SPC_SMPTE170M;
}

static bool read_strides(struct buffer_layout *layout, const struct v4l2_pix_format_mplane *given)
{
    enum AVPixelFormat pixels = layout->format->pixels;
    int planes = av_pix_fmt_count_planes(pixels);
    if (layout->plane_count != 1 && (int)layout->plane_count != planes)
        return false;
    for (int plane = 0; plane < planes; plane++) {
        /* In one block, separate U and V rows are half as long as Y's, and paired ones as long. */
        uint32_t stride = layout->plane_count > 1    ? given->plane_fmt[plane].bytesperline
                          : plane > 0 && planes == 3 ? given->plane_fmt[0].bytesperline / 2
                                                     : given->plane_fmt[0].bytesperline;
        if (stride > 8 * PICTURE_MAX_SIDE)
            return false;
        layout->strides[plane] =
            MAX((int)stride, av_image_get_linesize(pixels, layout->width, plane));
    }
    return true;
}

int buffer_layout_init(struct buffer_layout *layout, const struct v4l2_format *format,
                       bool bottom_first, struct error *err)
{
    struct v4l2_pix_format_mplane given = as_multiplanar(format);
    enum v4l2_field field = given.field;
    uint64_t height = (uint64_t)given.height * (field == V4L2_FIELD_ALTERNATE ? 2 : 1);
    if (given.width < 16 || given.width > PICTURE_MAX_SIDE || height < 16 ||
        height > PICTURE_MAX_SIDE)
        return error_set(err, -ERANGE, "its pictures are %ux%u; each side must be from 16 to %d",
                         given.width, given.height, PICTURE_MAX_SIDE);

    bool order_unstated = field == V4L2_FIELD_INTERLACED || field == V4L2_FIELD_ALTERNATE;
    *layout = (struct buffer_layout){
        .format = pixel_formats,
        .width = (int)given.width,
        .height = (int)height,
        .field = field,
        .bottom_first = order_unstated
                            ? bottom_first
                            : field == V4L2_FIELD_INTERLACED_BT || field == V4L2_FIELD_SEQ_BT,
        .plane_count = given.num_planes,
    };
    while (layout->format->fourcc && layout->format->fourcc != given.pixelformat)
        layout->format++;
    if (!layout->format->fourcc)
        return error_set(err, -ENOTSUP, "its pixel format, %s, is not a common YUV one, or MJPEG",
                         av_fourcc2str(given.pixelformat));

    bool raw = layout->format->pixels != AV_PIX_FMT_NONE;
    if (raw ? !read_strides(layout, &given) : layout->plane_count != 1)
        return error_set(err, -EPROTO, "its driver describes impossible buffers");
    if (raw)
        read_colour(layout, &given);
    return 0;
}

struct plane {
    const uint8_t *from;
    int from_stride;
    uint8_t *to;
    int to_stride;
    int row_size, rows; /* of the whole frame */
};

static int rows_in_field(int rows, bool bottom)
{
    return (rows + !bottom) / 2;
}

/* Returns how many rows it copied. */
static int copy_field(const struct plane *plane, int first_row, bool bottom)
{
    int rows = rows_in_field(plane->rows, bottom);
    av_image_copy_plane(plane->to + bottom * plane->to_stride, 2 * plane->to_stride,
                        plane->from + first_row * plane->from_stride, plane->from_stride,
                        plane->row_size, rows);
    return rows;
}

static void copy_plane(const struct plane *plane, enum v4l2_field field, bool bottom_buffer)
{
    if (field == V4L2_FIELD_ALTERNATE) {
        copy_field(plane, 0, bottom_buffer);
    } else if (V4L2_FIELD_IS_SEQUENTIAL(field)) {
        bool bottom = field == V4L2_FIELD_SEQ_BT;
        copy_field(plane, copy_field(plane, 0, bottom), !bottom);
    } else {
        av_image_copy_plane(plane->to, plane->to_stride, plane->from, plane->from_stride,
                            plane->row_size, plane->rows);
    }
}

bool buffer_layout_copy(const struct buffer_layout *layout, const struct buffer_view *view,
                        AVFrame *picture)
{
    enum AVPixelFormat pixels = layout->format->pixels;
    int chroma_shift = av_pix_fmt_desc_get(pixels)->log2_chroma_h;
    size_t offset = 0;
    for (int index = 0; index < av_pix_fmt_count_planes(pixels); index++) {
        int block = layout->plane_count > 1 ? index : 0;
        int target = index > 0 && layout->format->v_first ? 3 - index : index;
        struct plane plane = {
            .from_stride = layout->strides[index],
            .to = picture->data[target],
            .to_stride = picture->linesize[target],
            .row_size = av_image_get_linesize(pixels, layout->width, index),
            .rows = AV_CEIL_RSHIFT(layout->height, index > 0 ? chroma_shift : 0),
        };
        size_t rows = layout->field == V4L2_FIELD_ALTERNATE ? (plane.rows + 1) / 2 : plane.rows;
        if (offset + (rows - 1) * plane.from_stride + plane.row_size > view->size[block])
            return false;
        plane.from = view->data[block] + offset;
        copy_plane(&plane, layout->field, view->field == V4L2_FIELD_BOTTOM);
        if (layout->plane_count == 1)
            offset += rows * plane.from_stride;
    }
    picture->color_range = layout->range;
    picture->colorspace = layout->matrix;
    return true;
}
