/* The latest packets of a stream, starting with a keyframe. For one thread. */
#pragma once

#include "media/packet.h"

#define REEL_MAX_PACKETS 16384
#define REEL_MAX_BYTES   (64 << 20)

/* Zero it to start. */
struct reel {
    struct packet **packets;
    size_t count, capacity;
    size_t bytes;
    int64_t last_keyframe; /* its pts, unless the reel is empty */
};

/* Takes a reference, unless the packet could not be decoded. When full, the oldest make room. */
void reel_add(struct reel *reel, struct packet *packet);

/* Drops all that is not needed to play from pts. */
void reel_trim(struct reel *reel, int64_t pts);

/* Drops everything, and frees the reel's memory. It can be used again. */
void reel_clear(struct reel *reel);

static inline bool packet_is_keyframe(const struct packet *packet)
{
    return packet->key && packet_is_video(packet);
}
