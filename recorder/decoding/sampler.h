/*
 * Decodes single pictures out of an H.264 or H.265 stream, without those before them.
 *
 * libavcodec puts plain grey in the place of pictures that it has not seen. So such a picture is
 * grey, but for what its packet changes. With H.264 it also carries the packet's motion vectors.
 */
#pragma once

#include "hw/stream/demux/decoder.h"

#define SAMPLE_GREY 128

/*
 * A picture with 8-bit planar luma, which the caller owns. NULL if the stream cannot be sampled,
 * for example because its keyframes are not whole pictures. It opens the decoder if necessary.
 */
AVFrame *sample_keyframe(struct stream_decoder *decoder, const struct packet *keyframe);

/*
 * Decodes two packets that follow each other, and are no keyframes. The caller owns the pictures,
 * which are in order of time. Returns false, with none, if that fails.
 */
bool sample_pair(struct stream_decoder *decoder, struct packet *const packets[2],
                 AVFrame *pictures[2]);

static inline bool picture_same_layout(const AVFrame *a, const AVFrame *b)
{
    return a->width == b->width && a->height == b->height && a->format == b->format;
}
