/*
 * Makes a channel's small stream out of the packets that its viewers get, which have the privacy
 * masks already. The work is done on threads of low priority, and what they have no time for is
 * left out. Main thread only.
 */
#pragma once

#include "common/jobs.h"
#include "media/packet.h"

struct transcoder;

/* The threads that all transcoders share. Close them with jobs_close() after the last is freed. */
struct jobs *transcoder_start_threads(struct event_base *loop);

/* channel is for the log. Each packet of the small stream is lent to `take`, on the main thread. */
struct transcoder *transcoder_new(struct jobs *threads, const char *channel,
                                  void (*take)(void *context, struct packet *packet),
                                  void *context);
/* `take` is not called again. */
void transcoder_free(struct transcoder *transcoder);

/* Lends it a packet of video or sound. Returns false if it has to wait for a keyframe. */
bool transcoder_send(struct transcoder *transcoder, struct packet *packet);
void transcoder_request_keyframe(struct transcoder *transcoder);
