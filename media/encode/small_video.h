/* H.264 that is small enough for a phone on a slow link, from any pictures. For one thread. */
#pragma once

#include "media/frame.h"
#include "media/packet.h"

struct small_video;

struct small_video *small_video_new(struct packet_sink sink);
void small_video_free(struct small_video *video);

/* Lends it a picture of any size and layout. Most are left out, to keep the frame rate low. */
int small_video_encode(struct small_video *video, const AVFrame *picture, struct error *err);

/* A keyframe will come within a second of pictures. */
void small_video_request_keyframe(struct small_video *video);
