#include "storage/write/pending_segment.h"

#include "common/files.h"
#include "storage/core.h"
#include "storage/volume/volume.h"

#include <stdlib.h>
#include <string.h>

#define MOST_BYTES_QUEUED (128 << 20)
#define PACKET_OVERHEAD   160

struct pending_segment *pending_new(struct storage *storage, const char *channel,
                                    const struct packet *key)
{
    struct pending_segment *pending = xcalloc(1, sizeof(*pending));
    pending->info.id = ++storage->storage_db.last_id;
    pending->info.start = key->utc;
    pending->info.stamp = retention_clock_read(&storage->storage_db.retention_clock).reading;
    TEXT_COPY(pending->info.channel, channel);
    pending->tracks.video = track_format_ref(key->format);
    pending->begun_at = real_now();
    pending->first_pts = key->pts;
    pending->origin = key->dts;
    pending->fd = pending->folder = -1;
    TAILQ_INSERT_TAIL(&storage->pending, pending, link);
    return pending;
}

void pending_free(struct storage *storage, struct pending_segment *pending)
{
    pending_abandon(storage, pending);
    TAILQ_REMOVE(&storage->pending, pending, link);
    track_format_unref(&pending->tracks.video);
    track_format_unref(&pending->tracks.audio);
    sample_log_close(&pending->log);
    free(pending);
}

bool pending_queue(struct storage *storage, struct pending_segment *pending, struct packet *packet)
{
    int64_t cost = (int64_t)packet->size + PACKET_OVERHEAD;
    if (storage->bytes_queued + cost > MOST_BYTES_QUEUED)
        return false;
    storage->bytes_queued += cost;

    struct packet_batch *queue = &pending->queue;
    if (queue->count == 0)
        pending->queued_at = real_now();
    if (queue->count == queue->capacity) {
        queue->capacity = MAX(2 * queue->capacity, 32);
        queue->packets = xreallocarray(queue->packets, queue->capacity, sizeof(struct packet *));
    }
    queue->packets[queue->count++] = packet_ref(packet);
    pending->pictures_unwritten += packet_is_video(packet);
    pending->fed_at = clock_now(storage->clock);
    return true;
}

void pending_batch_free(struct storage *storage, struct packet_batch *batch)
{
    for (size_t i = 0; i < batch->count; i++) {
        storage->bytes_queued -= (int64_t)batch->packets[i]->size + PACKET_OVERHEAD;
        packet_unref(&batch->packets[i]);
    }
    free(batch->packets);
    *batch = (struct packet_batch){0};
}

void pending_release(struct pending_segment *pending)
{
    if (!pending || !pending->owner)
        return;
    if (pending->owner->current == pending)
        pending->owner->current = NULL;
    if (pending->owner->previous == pending)
        pending->owner->previous = NULL;
    pending->owner = NULL;
}

void pending_abandon(struct storage *storage, struct pending_segment *pending)
{
    pending_count_loss(storage, pending->owner, pending->queue.count);
    pending_batch_free(storage, &pending->queue);
    pending_release(pending);
}

void pending_count_loss(struct storage *storage, struct segment_owner *owner, size_t packets)
{
    if (packets == 0)
        return;
    if (owner) {
        owner->dropped += packets;
        owner->refused = true;
    }
    storage->packets_dropped += packets;
    storage->dropped_at = real_now();
}

void pending_count_written(struct storage *storage, struct pending_segment *pending, int64_t bytes)
{
    storage->segments_written += pending->info.size == 0;
    storage->bytes_written += bytes;
    storage->rate.bytes += bytes;
    pending->volume->bytes_written += bytes;
    pending->info.size += bytes;
    if (pending->owner)
        pending->owner->refused = false;

    /* By name, since a pending segment has no owner any more when its last packets are written. */
    struct segment_owner *owner;
    LIST_FOREACH (owner, &storage->writers, link)
        if (strcmp(owner->channel, pending->info.channel) == 0)
            owner->rate.bytes += bytes;
}

bool pending_owner_is_storing(const struct storage *storage, const struct segment_owner *owner)
{
    const struct pending_segment *pending = owner->current;
    if (!pending || owner->refused)
        return false;
    return pending->volume ? volume_is_writable(pending->volume)
                           : volumes_choose(storage, &pending->info) != NULL;
}

void pending_measure(struct pending_segment *pending)
{
    if (pending->continued && pending->pictures_unwritten == 0) {
        pending->info.end = pending->next_start;
        pending->info.duration = pending->next_pts - pending->first_pts;
    } else {
        sample_log_measure(&pending->log, &pending->info);
    }
}

bool pending_shows(const struct pending_segment *pending, const char *channel)
{
    return pending->log.count && strcmp(pending->info.channel, channel) == 0;
}

int64_t pending_segments_size(const struct storage *storage, int disk, const char *channel)
{
    int64_t size = 0;
    const struct pending_segment *pending;
    TAILQ_FOREACH (pending, &storage->pending, link)
        if (pending->stage != PENDING_DURABLE && pending->info.disk == disk &&
            (!channel || strcmp(pending->info.channel, channel) == 0))
            size += pending->info.size;
    return size;
}

bool pending_is_growing(const struct pending_segment *pending)
{
    return pending->owner || pending->queue.count || pending->in_hand;
}
