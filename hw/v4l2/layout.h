/*
 * The layout of pictures in a node's buffers, and copying them out. Nothing here touches a device.
 */
#pragma once

#include "media/frame.h"

#include <linux/videodev2.h>

#define LAYOUT_MAX_PLANES 3

struct pixel_format {
    uint32_t fourcc;
    enum AVPixelFormat pixels; /* AV_PIX_FMT_NONE for JPEG */
    bool v_first;
};

/* The formats that we can use, best first; the last has a fourcc of 0. */
extern const struct pixel_format pixel_formats[];

struct buffer_layout {
    const struct pixel_format *format;
    int width, height; /* of a whole frame, even where each buffer holds one field */
    enum v4l2_field field;
    bool bottom_first; /* in time */
    unsigned plane_count;
    int strides[LAYOUT_MAX_PLANES];
    enum AVColorRange range;
    enum AVColorSpace matrix;
};

/* What the driver filled: one block of memory, or one for each plane. */
struct buffer_view {
    const uint8_t *data[LAYOUT_MAX_PLANES];
    size_t size[LAYOUT_MAX_PLANES];
    enum v4l2_field field;
};

/* Reads the driver's answer, of either buffer type. bottom_first settles an unstated order. */
int buffer_layout_init(struct buffer_layout *layout, const struct v4l2_format *format,
                       bool bottom_first, struct error *err);

/*
 * Copies a raw buffer into a picture of the layout's size and pixel format, fields woven; a buffer
 * with one of two alternating fields fills every other row. Returns false if the buffer is short.
 */
bool buffer_layout_copy(const struct buffer_layout *layout, const struct buffer_view *view,
                        AVFrame *picture);
