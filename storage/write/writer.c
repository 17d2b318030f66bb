/* Decides where recordings and segments begin and end. */
#include "storage/write/writer.h"

#include "storage/core.h"
#include "storage/volume/volume.h"

#include <stdlib.h>

#define LONGEST_PAUSE      (3 * SECOND)
#define SMALLEST_STEP      (500 * MILLISECOND)
#define LATEST_SOUND       SECOND /* how far it may lag the pictures */
#define LONGEST_BACKLOG    (1500 * MILLISECOND)
#define LONGEST_WAITING    (5 * SECOND)
#define LARGEST_FILE       (INT64_C(1) << 30)
#define MOST_PACKETS       (1 << 20)
#define LONGEST_BEFORE_END (SEGMENT_LONGEST - 2 * MINUTE)

struct writer {
    struct storage *storage;
    struct draft_owner drafts;

    int64_t bytes, packets;                       /* in the current draft */
    int64_t last_dts, last_duration, last_offset; /* of the latest picture; offset is utc - pts */
    struct track_format *audio;                   /* of the latest sound */
    int64_t audio_pts;

    bool recording; /* so a packet with nowhere to go is a loss */
    bool asked;     /* for a keyframe */
};

struct writer *writer_open(struct storage *storage, const char *channel)
{
    struct writer *writer = xcalloc(1, sizeof(*writer));
    writer->storage = storage;
    TEXT_COPY(writer->drafts.channel, channel);
    storage_lock(storage);
    LIST_INSERT_HEAD(&storage->writers, &writer->drafts, link);
    storage->writer_count++;
    storage_unlock(storage);
    return writer;
}

static void end_recording(struct writer *writer)
{
    draft_release(writer->drafts.previous);
    draft_release(writer->drafts.current);
    writer->recording = false;
}

void writer_stop(struct writer *writer)
{
    storage_lock(writer->storage);
    end_recording(writer);
    writer->asked = false;
    storage_unlock(writer->storage);
}

void writer_close(struct writer *writer)
{
    if (!writer)
        return;
    storage_lock(writer->storage);
    end_recording(writer);
    LIST_REMOVE(&writer->drafts, link);
    writer->storage->writer_count--;
    storage_unlock(writer->storage);
    track_format_unref(&writer->audio);
    free(writer);
}

uint64_t writer_dropped(const struct writer *writer)
{
    return writer->drafts.dropped;
}

bool writer_is_storing(const struct writer *writer)
{
    storage_lock(writer->storage);
    bool storing = draft_owner_is_storing(writer->storage, &writer->drafts);
    storage_unlock(writer->storage);
    return storing;
}

static void queue(struct writer *writer, struct draft *draft, struct packet *packet)
{
    if (draft_queue(writer->storage, draft, packet)) {
        writer->bytes += (int64_t)packet->size;
        writer->packets++;
        return;
    }
    draft_count_loss(writer->storage, &writer->drafts, 1);
    if (!packet_is_video(packet))
        return;
    draft_release(draft);
    if (draft->stage == DRAFT_WAITING && draft->queue.count == 0)
        draft_free(writer->storage, draft);
}

static bool hears_sound(const struct writer *writer, const struct packet *picture)
{
    return writer->audio && picture->pts - writer->audio_pts < 2 * LATEST_SOUND;
}

static void write_sound(struct writer *writer, struct packet *packet)
{
    if (writer->audio != packet->format) {
        track_format_unref(&writer->audio);
        writer->audio = track_format_ref(packet->format);
    }
    writer->audio_pts = packet->pts;

    struct draft *draft = writer->drafts.current;
    if (draft && packet->pts >= draft->first_pts)
        draft_release(writer->drafts.previous);
    else
        draft = writer->drafts.previous;
    if (!draft || packet->pts < draft->first_pts || packet->pts > draft->origin + SEGMENT_LONGEST)
        return;
    if (!draft->tracks.audio && draft->stage == DRAFT_WAITING)
        draft->tracks.audio = track_format_ref(packet->format);
    if (track_format_equal(draft->tracks.audio, packet->format))
        queue(writer, draft, packet);
}

/* Whether the picture cannot be part of the same recording as the one before. */
static bool breaks_off(const struct writer *writer, const struct packet *picture)
{
    int64_t pause = picture->dts - writer->last_dts;
    return pause < -SMALLEST_STEP ||
           pause > CLAMP(2 * writer->last_duration, LONGEST_PAUSE, MINUTE);
}

static bool is_overgrown(const struct writer *writer, const struct draft *draft,
                         const struct packet *picture)
{
    return picture->pts - draft->first_pts > LONGEST_BEFORE_END || writer->bytes > LARGEST_FILE ||
           writer->packets > MOST_PACKETS;
}

/* A new segment can go to another volume, or be dropped alone if there is none. */
static bool is_held_up(const struct draft *draft)
{
    if (draft->stage == DRAFT_WAITING)
        return real_now() - draft->begun_at > LONGEST_WAITING;
    return !volume_is_writable(draft->volume) ||
           (draft->queue.count && real_now() - draft->queued_at > LONGEST_BACKLOG);
}

static bool wants_cut(const struct writer *writer, const struct draft *draft,
                      const struct packet *picture)
{
    struct storage *storage = writer->storage;
    struct segment_limits limits = storage_segment_limits(storage, writer->drafts.channel);
    return picture->pts - draft->first_pts >= limits.duration || writer->bytes >= limits.size ||
           writer->packets > MOST_PACKETS / 2 || draft->step_pts || is_held_up(draft) ||
           (draft->cut_by && clock_now(storage->clock) >= draft->cut_by) ||
           !track_format_equal(draft->tracks.video, picture->format) ||
           (hears_sound(writer, picture) &&
            !track_format_equal(draft->tracks.audio, writer->audio));
}

static void begin_segment(struct writer *writer, const struct packet *key)
{
    struct draft *before = writer->drafts.current;
    struct draft *draft = draft_new(writer->storage, writer->drafts.channel, key);
    draft->info.recording = draft->info.id;
    draft->owner = &writer->drafts;
    if (hears_sound(writer, key))
        draft->tracks.audio = track_format_ref(writer->audio);

    if (before && !before->step_pts && key->utc > before->info.start &&
        key->pts > before->first_pts) {
        draft->info.recording = before->info.recording;
        before->continued = true;
        before->next_start = key->utc;
        before->next_pts = key->pts;
        draft_measure(before);
    }
    draft_release(writer->drafts.previous);
    writer->drafts.previous = before;
    writer->drafts.current = draft;
    if (before && !before->tracks.audio)
        draft_release(before);
    writer->bytes = writer->packets = 0;
    writer->recording = true;
}

/* Returns whether a keyframe is needed. */
static bool write_picture(struct writer *writer, struct packet *picture)
{
    struct draft_owner *drafts = &writer->drafts;
    if (writer->recording && breaks_off(writer, picture))
        end_recording(writer);

    /* Until a keyframe comes, pictures after a step stay where they are, under the old dates. */
    int64_t offset = picture->utc - picture->pts;
    struct draft *draft = drafts->current;
    if (draft && !draft->step_pts && llabs(offset - writer->last_offset) > SMALLEST_STEP)
        draft->step_pts = picture->pts;
    writer->last_dts = picture->dts;
    writer->last_duration = picture->duration;
    writer->last_offset = offset;

    /* Any keyframe answers the request, even if the need for one has passed meanwhile. */
    if (picture->key)
        writer->asked = false;
    bool cut = !draft || wants_cut(writer, draft, picture);
    if (cut && picture->key)
        begin_segment(writer, picture);
    else if (draft && (is_overgrown(writer, draft, picture) ||
                       !track_format_equal(draft->tracks.video, picture->format)))
        draft_release(draft);

    if (!drafts->current || picture->pts - drafts->current->first_pts > LATEST_SOUND)
        draft_release(drafts->previous);
    if (drafts->current)
        queue(writer, drafts->current, picture);
    else if (writer->recording)
        draft_count_loss(writer->storage, drafts, 1);
    return cut && !picture->key;
}

bool writer_write(struct writer *writer, struct packet *packet)
{
    bool ask = false;
    storage_lock(writer->storage);
    if (!packet_is_video(packet))
        write_sound(writer, packet);
    else if (write_picture(writer, packet) && !writer->asked)
        ask = writer->asked = true;
    storage_unlock(writer->storage);
    return ask;
}
