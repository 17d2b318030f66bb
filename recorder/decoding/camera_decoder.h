/*
 * Decodes a passthrough camera's packets for the detectors and for snapshots, as few as will do.
 *
 * While the scene is still, the decoder rests: it hands out a keyframe every few seconds, and keeps
 * the packets since then. When the scene changes it wakes, and decodes all that it has kept. So the
 * detectors see every picture from before the change on, only later. For one thread.
 */
#pragma once

#include "media/frame.h"
#include "media/packet.h"

struct camera_decoder;

/* Pictures are lent to `show` in order of time, from inside the calls below. */
struct camera_decoder *camera_decoder_new(void (*show)(void *context, const AVFrame *picture),
                                          void *context);
void camera_decoder_free(struct camera_decoder *decoder);

/* Takes a reference to a video packet, and decodes nothing yet. */
void camera_decoder_add(struct camera_decoder *decoder, struct packet *packet);
/* A picture of the camera's smaller stream. While these come, no packet is decoded. */
void camera_decoder_add_preview(struct camera_decoder *decoder, const AVFrame *picture);

bool camera_decoder_has_work(const struct camera_decoder *decoder);
/* Does a little of that work, so that the caller can attend to new packets in between. */
void camera_decoder_work(struct camera_decoder *decoder);

/* Without detectors, it decodes only when it is woken. */
void camera_decoder_set_detecting(struct camera_decoder *decoder, bool detecting);
/* The detectors have found something in the picture at pts, so it must stay awake. */
void camera_decoder_note_finding(struct camera_decoder *decoder, int64_t pts);
/* The present picture is wanted. It has been shown once there is no more work. */
void camera_decoder_wake(struct camera_decoder *decoder);

/* The detectors may yet be shown pictures from this time on. INT64_MAX if none wait. */
int64_t camera_decoder_pending_since(const struct camera_decoder *decoder);

/* The stream has stopped: drops the packets and all that was learnt. */
void camera_decoder_reset(struct camera_decoder *decoder);
