/*
 * Finds the JPEG pictures in a stream by their own markers. Whatever is between them is ignored,
 * since cameras get the boundaries, headers and lengths of multipart wrong in every possible way.
 */
#pragma once

#include <libavcodec/packet.h>
#include <libavformat/avio.h>
#include <libavutil/bprint.h>
#include <stdbool.h>

#define MJPEG_LARGEST_PICTURE (32 << 20) /* bytes. A larger one is dropped */

struct mjpeg_reader {
    AVIOContext *io;
    AVBPrint picture; /* so far; empty between pictures */
    bool has_scan;
};

/* Whether the stream begins with a picture, or with text that one may follow. Takes nothing. */
bool mjpeg_suits(AVIOContext *io);

void mjpeg_reader_open(struct mjpeg_reader *reader, AVIOContext *io);
/* Safe when zeroed. */
void mjpeg_reader_close(struct mjpeg_reader *reader);

/* Replaces packet with the next picture, as soon as its last byte is here. FFmpeg's status. */
int mjpeg_reader_read(struct mjpeg_reader *reader, AVPacket *packet);
