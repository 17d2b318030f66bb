/* Appends the packets of pending segments to their files, four times a second. */
#include "common/files.h"
#include "storage/volume/health.h"
#include "storage/volume/marker.h"
#include "storage/write/volume_threads.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define ROUND                 (250 * MILLISECOND)
#define WAIT_FOR_SOUND        (300 * MILLISECOND) /* the header must say whether there is any */
#define MOST_FRAGMENT_PACKETS 256

/* One write: made and done without the lock. */
struct addition {
    struct packet_list batch;
    int64_t step_pts;
    struct mp4_buffer bytes;
    struct mp4_sample *samples;
    uint32_t fragments;
    int fd, folder;
};

static int64_t next_picture_dts(const struct packet_list *batch, size_t from)
{
    for (size_t i = from; i < batch->count; i++)
        if (packet_is_video(batch->packets[i]))
            return batch->packets[i]->dts;
    return 0;
}

static void compose(const struct volumes *volumes, const struct pending_segment *pending,
                    const struct segment_info *info, struct addition *addition)
{
    if (info->size == 0) {
        char *note = segment_note_format(info, volumes->storage_db->recorder);
        mp4_write_init(&addition->bytes, &pending->tracks, note);
        free(note);
    }
    const struct packet_list *batch = &addition->batch;
    addition->samples = xcalloc(batch->count, sizeof(*addition->samples));
    for (size_t done = 0, count; done < batch->count; done += count) {
        count = MIN(batch->count - done, MOST_FRAGMENT_PACKETS);
        const struct packet *first = batch->packets[done];
        int64_t drift = first->utc - info->start - (first->pts - pending->first_pts);
        bool stepped = addition->step_pts && first->pts >= addition->step_pts;
        struct mp4_fragment fragment = {
            .sequence = ++addition->fragments,
            .origin = pending->origin,
            .next_dts = next_picture_dts(batch, done + count),
            /* Sound may be the first to be dated after a step, which only pictures announce. */
            .dated = !stepped && (packet_is_video(first) || llabs(drift) < SECOND / 2),
            .checksum = true,
        };
        mp4_write_fragment(&addition->bytes, &pending->tracks, &fragment, batch->packets + done,
                           count, addition->samples + done);
    }
}

/* The file gets its final name only once it can be played. */
static int create_file(int root, const struct segment_info *info, struct addition *addition,
                       struct error *err)
{
    struct segment_path path = segment_path(info);
    struct segment_file unnamed = segment_file_with(path.file, SUFFIX_NEW);

    int flags = O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC;
    /* The maintenance thread removes folders as they become empty, which may be just now. */
    for (int attempt = 0; attempt < 3 && addition->fd < 0; attempt++)
        if (folder_create(root, path.folder) == 0)
            addition->fd = openat(root, unnamed.name, flags, 0640);
    if (addition->fd >= 0 && (addition->folder = folder_open(root, path.folder)) >= 0 &&
        file_write(addition->fd, addition->bytes.data, addition->bytes.size, 0) == 0 &&
        renameat(root, unnamed.name, root, path.file) == 0)
        return 0;

    int result = error_errno(err, "cannot write %s", path.file);
    unlinkat(root, unnamed.name, 0);
    file_close(&addition->fd);
    file_close(&addition->folder);
    return result;
}

static int append(const struct segment_info *info, const struct addition *addition, bool *torn,
                  struct error *err)
{
    if (file_write(addition->fd, addition->bytes.data, addition->bytes.size, info->size) == 0)
        return 0;
    int result = error_errno(err, "cannot write %s", segment_path(info).file);
    *torn = ftruncate(addition->fd, info->size) < 0;
    return result;
}

static void note_written(struct volumes *volumes, struct pending_segment *pending,
                         const struct addition *addition)
{
    if (pending->fd < 0) {
        pending->fd = addition->fd;
        pending->folder = addition->folder;
    }
    sample_log_add(&pending->log, addition->samples, addition->batch.count, pending->info.size);
    for (size_t i = 0; i < addition->batch.count; i++)
        pending->pictures_unwritten -= !addition->samples[i].audio;
    pending_count_written(&volumes->backlog, pending, (int64_t)addition->bytes.size);
    pending->fragments = addition->fragments;
    pending->unsynced = true;
    pending_measure(pending);
}

/* Nothing of it is on this disk, so it can go whole to another. */
static void hand_back(struct pending_segment *pending, struct packet_list *batch)
{
    for (size_t i = 0; i < pending->queue.count; i++)
        packet_list_add(batch, pending->queue.packets[i]);
    packet_list_clear(&pending->queue);
    pending->queue = *batch;
    *batch = (struct packet_list){0};
    pending->queued_at = pending->begun_at;
    pending->stage = PENDING_WAITING;
    pending->volume = NULL;
    pending->info.disk = NO_DISK;
    if (pending->owner)
        pending->owner->refused = true;
}

/* Releases the lock meanwhile. */
static void write_queue(struct volume *volume, struct pending_segment *pending)
{
    struct volumes *volumes = volume->volumes;
    struct segment_info info = pending->info;
    struct addition addition = {.batch = pending->queue,
                                .step_pts = pending->step_pts,
                                .fragments = pending->fragments,
                                .fd = pending->fd,
                                .folder = -1};
    pending->queue = (struct packet_list){0};
    pending->in_progress = true;
    volumes_unlock(volumes);

    struct error why;
    bool torn = false;
    worker_step(&volume->writer);
    compose(volumes, pending, &info, &addition);
    int result = info.size ? append(&info, &addition, &torn, &why)
                           : create_file(volume->root, &info, &addition, &why);

    volumes_lock(volumes);
    pending->in_progress = false;
    if (result == 0) {
        note_written(volumes, pending, &addition);
    } else if (info.size == 0) {
        hand_back(pending, &addition.batch);
    } else {
        pending_count_loss(&volumes->backlog, pending->owner, addition.batch.count);
        pending_abandon(&volumes->backlog, pending);
    }
    if (result < 0)
        volume_fail(volume, result, &why);
    volume->scan_wanted |= torn;
    pending_batch_free(&volumes->backlog, &addition.batch);
    mp4_buffer_close(&addition.bytes);
    free(addition.samples);
}

static bool should_take(const struct volume *volume, const struct pending_segment *pending)
{
    const struct volumes *volumes = volume->volumes;
    return pending->stage == PENDING_WAITING && pending->queue.count &&
           (pending->tracks.audio || !pending->owner ||
            pending->info.recording != pending->info.id ||
            real_now() - pending->begun_at >= WAIT_FOR_SOUND) &&
           volumes_choose(volumes, &pending->info) == volume;
}

static void write_pending_segments(struct volume *volume)
{
    struct volumes *volumes = volume->volumes;
    struct pending_segment *pending;
    TAILQ_FOREACH (pending, &volumes->backlog.segments, link) {
        if (should_take(volume, pending)) {
            pending->stage = PENDING_WRITING;
            pending->volume = volume;
            pending->info.disk = volume->disk;
        }
        if (pending->volume != volume || pending->stage != PENDING_WRITING)
            continue;
        if (pending->queue.count)
            write_queue(volume, pending);
        if (pending->stage == PENDING_WRITING && !pending->owner && pending->queue.count == 0) {
            pending->stage = PENDING_WRITTEN;
            worker_kick(&volume->syncer);
        }
    }
}

void volume_writer_run(void *argument)
{
    struct volume *volume = argument;
    struct volumes *volumes = volume->volumes;
    struct volume_health health = {0};
    int64_t sync_at = 0, rest;
    do {
        health_check(volume, &health);
        volumes_lock(volumes);
        write_pending_segments(volume);
        int64_t sync_interval = volumes->settings->config.sync_interval;
        volumes_unlock(volumes);

        /* A sync right after writing leaves the least footage unsynced. */
        if (period_due(&sync_at, sync_interval)) {
            volume->sync_due = true;
            worker_kick(&volume->syncer);
        }
        rest = CLAMP(sync_at - real_now(), 0, ROUND);
    } while (worker_rest(&volume->writer, rest));
    marker_detach(volume);
}
