/*
 * One channel's way into storage. One thread at a time makes the calls, and none of them waits or
 * touches a disk. What cannot be queued is dropped and counted, up to the next keyframe.
 */
#pragma once

#include "common/clock.h"
#include "media/packet.h"

struct volumes;
struct writer;

struct writer *writer_open(struct volumes *volumes, const char *channel);
/* Stops first. Takes NULL. */
void writer_close(struct writer *writer);

/*
 * Takes its own reference to packet, whose utc must be set. Each track comes in decoding order, at
 * any pace. A recording begins with the first keyframe.
 *
 * Returns true, once for each need, when it wants a keyframe: to begin, to cut a segment
 * or to resume after a loss. A source that cannot make one may ignore that.
 */
bool writer_write(struct writer *writer, struct packet *packet);

/*
 * Ends the recording after the last picture's duration. A clock step, or some seconds without a
 * picture, does the same.
 */
void writer_stop(struct writer *writer);

/* Whether it is recording, and a disk takes the footage. */
bool writer_is_storing(const struct writer *writer);
