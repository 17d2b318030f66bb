/* Still pictures, for snapshots, thumbnails and MJPEG. Any thread. */
#pragma once

#include "media/frame.h"

#include <libavcodec/packet.h>

/*
 * Encodes a picture of any pixel format as a JPEG with square pixels. Of an interlaced picture it
 * shows the first field. width is that of the result, whose height follows from the picture's
 * shape; 0, or anything above the picture's own displayed width, means that width.
 * On success the caller owns *jpeg (its data and size), and frees it with av_packet_free().
 */
int jpeg_encode(const AVFrame *picture, int width, AVPacket **jpeg, struct error *err);
