#include "recorder/packet_buffer.h"

#include <stdlib.h>
#include <string.h>

static void drop_oldest(struct packet_buffer *buffer, size_t count)
{
    if (count == 0)
        return;
    for (size_t i = 0; i < count; i++) {
        buffer->bytes -= buffer->packets[i]->size;
        packet_unref(&buffer->packets[i]);
    }
    buffer->count -= count;
    memmove(buffer->packets, buffer->packets + count, buffer->count * sizeof(struct packet *));
}

/* The index of the first keyframe after that one, or the count. */
static size_t next_keyframe(const struct packet_buffer *buffer, size_t index)
{
    while (++index < buffer->count && !packet_is_keyframe(buffer->packets[index]))
        continue;
    return index;
}

void packet_buffer_add(struct packet_buffer *buffer, struct packet *packet)
{
    while (buffer->count == PACKET_BUFFER_MAX_PACKETS ||
           (buffer->count > 0 && buffer->bytes + packet->size > PACKET_BUFFER_MAX_BYTES))
        drop_oldest(buffer, next_keyframe(buffer, 0));
    if (packet_is_keyframe(packet))
        buffer->last_keyframe = packet->pts;
    else if (buffer->count == 0)
        return;

    if (buffer->count == buffer->capacity) {
        buffer->capacity = MAX(2 * buffer->capacity, 64);
        buffer->packets = xreallocarray(buffer->packets, buffer->capacity, sizeof(struct packet *));
    }
    buffer->packets[buffer->count++] = packet_ref(packet);
    buffer->bytes += packet->size;
}

void packet_buffer_trim(struct packet_buffer *buffer, int64_t pts)
{
    size_t keep = 0;
    for (size_t i = 0;
         (i = next_keyframe(buffer, i)) < buffer->count && buffer->packets[i]->pts <= pts;)
        keep = i;
    drop_oldest(buffer, keep);
}

void packet_buffer_clear(struct packet_buffer *buffer)
{
    drop_oldest(buffer, buffer->count);
    free(buffer->packets);
    *buffer = (struct packet_buffer){0};
}
