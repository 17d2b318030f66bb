#include "storage/write/pending_segment.h"

#include "common/files.h"
#include "storage/core.h"
#include "storage/volume/volume.h"

#include <stdlib.h>
#include <string.h>

#define MOST_BYTES_QUEUED (128 << 20)
#define PACKET_OVERHEAD   160

struct draft *draft_new(struct storage *storage, const char *channel, const struct packet *key)
{
    struct draft *draft = xcalloc(1, sizeof(*draft));
    draft->info.id = ++storage->ledger.last_id;
    draft->info.start = key->utc;
    draft->info.stamp = odometer_read(&storage->ledger.odometer).reading;
    TEXT_COPY(draft->info.channel, channel);
    draft->tracks.video = track_format_ref(key->format);
    draft->begun_at = real_now();
    draft->first_pts = key->pts;
    draft->origin = key->dts;
    draft->fd = draft->folder = -1;
    TAILQ_INSERT_TAIL(&storage->drafts, draft, link);
    return draft;
}

void draft_free(struct storage *storage, struct draft *draft)
{
    draft_abandon(storage, draft);
    TAILQ_REMOVE(&storage->drafts, draft, link);
    track_format_unref(&draft->tracks.video);
    track_format_unref(&draft->tracks.audio);
    sample_log_close(&draft->log);
    free(draft);
}

bool draft_queue(struct storage *storage, struct draft *draft, struct packet *packet)
{
    int64_t cost = (int64_t)packet->size + PACKET_OVERHEAD;
    if (storage->bytes_queued + cost > MOST_BYTES_QUEUED)
        return false;
    storage->bytes_queued += cost;

    struct packet_batch *queue = &draft->queue;
    if (queue->count == 0)
        draft->queued_at = real_now();
    if (queue->count == queue->capacity) {
        queue->capacity = MAX(2 * queue->capacity, 32);
        queue->packets = xreallocarray(queue->packets, queue->capacity, sizeof(struct packet *));
    }
    queue->packets[queue->count++] = packet_ref(packet);
    draft->pictures_unwritten += packet_is_video(packet);
    draft->fed_at = clock_now(storage->clock);
    return true;
}

void draft_batch_free(struct storage *storage, struct packet_batch *batch)
{
    for (size_t i = 0; i < batch->count; i++) {
        storage->bytes_queued -= (int64_t)batch->packets[i]->size + PACKET_OVERHEAD;
        packet_unref(&batch->packets[i]);
    }
    free(batch->packets);
    *batch = (struct packet_batch){0};
}

void draft_release(struct draft *draft)
{
    if (!draft || !draft->owner)
        return;
    if (draft->owner->current == draft)
        draft->owner->current = NULL;
    if (draft->owner->previous == draft)
        draft->owner->previous = NULL;
    draft->owner = NULL;
}

void draft_abandon(struct storage *storage, struct draft *draft)
{
    draft_count_loss(storage, draft->owner, draft->queue.count);
    draft_batch_free(storage, &draft->queue);
    draft_release(draft);
}

void draft_count_loss(struct storage *storage, struct draft_owner *owner, size_t packets)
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

void draft_count_written(struct storage *storage, struct draft *draft, int64_t bytes)
{
    storage->segments_written += draft->info.size == 0;
    storage->bytes_written += bytes;
    storage->rate.bytes += bytes;
    draft->volume->bytes_written += bytes;
    draft->info.size += bytes;
    if (draft->owner)
        draft->owner->refused = false;

    /* By name, since a draft has no owner any more when its last packets are written. */
    struct draft_owner *owner;
    LIST_FOREACH (owner, &storage->writers, link)
        if (strcmp(owner->channel, draft->info.channel) == 0)
            owner->rate.bytes += bytes;
}

bool draft_owner_is_storing(const struct storage *storage, const struct draft_owner *owner)
{
    const struct draft *draft = owner->current;
    if (!draft || owner->refused)
        return false;
    return draft->volume ? volume_is_writable(draft->volume)
                         : volumes_choose(storage, &draft->info) != NULL;
}

void draft_measure(struct draft *draft)
{
    if (draft->continued && draft->pictures_unwritten == 0) {
        draft->info.end = draft->next_start;
        draft->info.duration = draft->next_pts - draft->first_pts;
    } else {
        sample_log_measure(&draft->log, &draft->info);
    }
}

bool draft_shows(const struct draft *draft, const char *channel)
{
    return draft->log.count && strcmp(draft->info.channel, channel) == 0;
}

int64_t drafts_size(const struct storage *storage, int disk, const char *channel)
{
    int64_t size = 0;
    const struct draft *draft;
    TAILQ_FOREACH (draft, &storage->drafts, link)
        if (draft->stage != DRAFT_DURABLE && draft->info.disk == disk &&
            (!channel || strcmp(draft->info.channel, channel) == 0))
            size += draft->info.size;
    return size;
}

bool draft_is_growing(const struct draft *draft)
{
    return draft->owner || draft->queue.count || draft->in_hand;
}
