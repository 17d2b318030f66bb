#include "recorder/packet_buffer.h"

#include <stdlib.h>
#include <string.h>

static void drop_oldest(struct reel *reel, size_t count)
{
    if (count == 0)
        return;
    for (size_t i = 0; i < count; i++) {
        reel->bytes -= reel->packets[i]->size;
        packet_unref(&reel->packets[i]);
    }
    reel->count -= count;
    memmove(reel->packets, reel->packets + count, reel->count * sizeof(struct packet *));
}

/* The index of the first keyframe after that one, or the count. */
static size_t next_keyframe(const struct reel *reel, size_t index)
{
    while (++index < reel->count && !packet_is_keyframe(reel->packets[index]))
        continue;
    return index;
}

void reel_add(struct reel *reel, struct packet *packet)
{
    while (reel->count == REEL_MAX_PACKETS ||
           (reel->count > 0 && reel->bytes + packet->size > REEL_MAX_BYTES))
        drop_oldest(reel, next_keyframe(reel, 0));
    if (packet_is_keyframe(packet))
        reel->last_keyframe = packet->pts;
    else if (reel->count == 0)
        return;

    if (reel->count == reel->capacity) {
        reel->capacity = MAX(2 * reel->capacity, 64);
        reel->packets = xreallocarray(reel->packets, reel->capacity, sizeof(struct packet *));
    }
    reel->packets[reel->count++] = packet_ref(packet);
    reel->bytes += packet->size;
}

void reel_trim(struct reel *reel, int64_t pts)
{
    size_t keep = 0;
    for (size_t i = 0; (i = next_keyframe(reel, i)) < reel->count && reel->packets[i]->pts <= pts;)
        keep = i;
    drop_oldest(reel, keep);
}

void reel_clear(struct reel *reel)
{
    drop_oldest(reel, reel->count);
    free(reel->packets);
    *reel = (struct reel){0};
}
