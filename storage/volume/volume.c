#include "storage/volume/volume.h"

#include "common/files.h"

#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define TROUBLE_MEMORY          (600 * MILLISECOND)
#define LARGEST_AUTOMATIC_FLOOR (INT64_C(1) << 30)

const char *volume_state_name(enum volume_state state)
{
    static const char *const names[] = {
        [VOLUME_STARTING] = "starting",   [VOLUME_OK] = "ok",
        [VOLUME_CROWDED] = "crowded",     [VOLUME_FULL] = "full",
        [VOLUME_READ_ONLY] = "read_only", [VOLUME_FAILING] = "failing",
        [VOLUME_STALLED] = "stalled",     [VOLUME_MISSING] = "missing",
    };
    return names[state];
}

struct volume *volume_new(struct storage *storage, const struct volume_config *config)
{
    struct volume *volume = xcalloc(1, sizeof(*volume));
    volume->storage = storage;
    volume->config = *config;
    TEXT_COPY(volume->path, config->path);
    volume->root = volume->marker = -1;
    TAILQ_INSERT_TAIL(&storage->volumes, volume, link);
    return volume;
}

void volume_start(struct volume *volume)
{
    worker_start(&volume->syncer, "volume-sync", syncer_run, volume);
    worker_start(&volume->maintenance, "volume-maintain", volume_maintenance_run, volume);
    worker_start(&volume->writer, "volume-write", volume_writer_run, volume);
}

void volume_stop(struct volume *volume)
{
    worker_stop(&volume->writer);
    worker_stop(&volume->syncer);
    worker_stop(&volume->maintenance);
}

bool volume_join(struct volume *volume, int64_t deadline)
{
    bool joined = worker_join(&volume->writer, deadline);
    joined &= worker_join(&volume->syncer, deadline);
    joined &= worker_join(&volume->maintenance, deadline);
    return joined;
}

void volume_free(struct volume *volume)
{
    TAILQ_REMOVE(&volume->storage->volumes, volume, link);
    stale_spans_clear(&volume->stale);
    free(volume);
}

enum volume_state volume_state(const struct volume *volume)
{
    if (volume->stalled)
        return VOLUME_STALLED;
    bool crowded = volume->condition == VOLUME_OK && volume->crowding.message[0];
    return crowded ? VOLUME_CROWDED : volume->condition;
}

enum volume_state volume_shown_state(const struct volume *volume)
{
    bool lingers = volume->trouble_at && real_now() - volume->trouble_at < TROUBLE_MEMORY;
    return lingers ? volume->trouble : volume_state(volume);
}

const char *volume_fault(const struct volume *volume)
{
    enum volume_state state = volume_shown_state(volume);
    if (state > VOLUME_CROWDED)
        return volume->trouble_cause.message;
    return state == VOLUME_CROWDED ? volume->crowding.message : "";
}

bool volume_is_writable(const struct volume *volume)
{
    return volume->condition == VOLUME_OK && !volume->stalled && !volume->retiring;
}

bool volume_can_delete(const struct volume *volume)
{
    return (volume->condition == VOLUME_OK || volume->condition == VOLUME_FULL) &&
           volume->disk != NO_DISK && !volume->stalled && !volume->retiring;
}

bool volume_is_recovering(const struct volume *volume)
{
    return !volume->recovered && !volume->stalled &&
           (volume->disk != NO_DISK || volume->condition == VOLUME_STARTING);
}

bool volume_has_pending_segments(const struct volume *volume)
{
    const struct pending_segment *pending;
    TAILQ_FOREACH (pending, &volume->storage->pending, link)
        if (pending->volume == volume)
            return true;
    return false;
}

void volume_note_trouble(struct volume *volume, enum volume_state state, const char *cause)
{
    volume->trouble = state;
    volume->trouble_at = real_now();
    error_format(&volume->trouble_cause, "%s: %s", volume->path, cause);
}

static enum volume_state state_after(int code)
{
    switch (-code) {
    case ENOSPC:
    case EDQUOT:
    case EFBIG:
        return VOLUME_FULL;
    case EROFS:
    case EACCES:
    case EPERM:
        return VOLUME_READ_ONLY;
    case ENODEV:
        return VOLUME_MISSING;
    default:
        return VOLUME_FAILING;
    }
}

void volume_fail(struct volume *volume, int code, const struct error *why)
{
    volume->condition = state_after(code);
    volume_note_trouble(volume, volume->condition, why->message);
}

int64_t volume_min_free(const struct volume *volume)
{
    if (volume->config.min_free == MIN_FREE_AUTOMATIC)
        return MIN(volume->size / 20, LARGEST_AUTOMATIC_FLOOR);
    return volume->config.min_free;
}

int64_t volume_used(const struct volume *volume)
{
    return volume->indexed_bytes + pending_segments_size(volume->storage, volume->disk, NULL);
}

int64_t volume_capacity(const struct volume *volume)
{
    int64_t capacity = MAX(volume->indexed_bytes + volume->free - volume_min_free(volume), 0);
    int64_t max_size = volume->config.retention.max_size;
    return max_size ? MIN(capacity, max_size) : capacity;
}

double volume_share(const struct volume *volume)
{
    return 1 + (volume_state(volume) == VOLUME_OK ? (double)volume_capacity(volume) : 0);
}

bool volume_shares_disk(const struct volume *volume, const struct volume *other)
{
    return volume->disk != NO_DISK && other->disk != NO_DISK && volume->device == other->device;
}

int64_t volume_disk_used(const struct volume *volume)
{
    int64_t used = 0;
    const struct volume *other;
    TAILQ_FOREACH (other, &volume->storage->volumes, link)
        if (volume_shares_disk(volume, other))
            used += volume_used(other);
    return used;
}

int64_t volume_disk_capacity(const struct volume *volume)
{
    const struct storage *storage = volume->storage;
    int64_t floor = 0;
    const struct volume *other;
    TAILQ_FOREACH (other, &storage->volumes, link)
        if (volume_shares_disk(volume, other))
            floor = MAX(floor, volume_min_free(other));
    double room = (double)(volume->free - floor);
    if (volume->files && volume->free_files && storage->segments_written) {
        double segment_size = (double)storage->bytes_written / (double)storage->segments_written;
        room = MIN(room, segment_size * (double)volume->free_files);
    }
    return MAX(volume_disk_used(volume) + (int64_t)room, 0);
}

bool volumes_can_record(const struct storage *storage)
{
    const struct volume *volume;
    TAILQ_FOREACH (volume, &storage->volumes, link)
        if (volume_is_writable(volume) || volume_state(volume) == VOLUME_STARTING)
            return true;
    return false;
}

static uint64_t mix(uint64_t hash, const char *text)
{
    for (; *text; text++) {
        hash = (hash ^ (uint8_t)*text) * UINT64_C(0x9E3779B97F4A7C15);
        hash ^= hash >> 29;
    }
    return hash;
}

/*
 * Weighted rendezvous hashing: a channel stays on one volume for an hour, and each volume gets a
 * share that suits its capacity, so that all reach equally far back.
 */
static double appeal(const struct volume *volume, const struct segment_info *info)
{
    uint64_t hash = mix(mix(info->stamp / HOUR, info->channel), volume->path);
    double chance = ((double)(hash >> 12) + 0.5) / (double)(UINT64_C(1) << 52);
    return volume_share(volume) / -log(chance);
}

struct volume *volumes_choose(const struct storage *storage, const struct segment_info *info)
{
    const char *preferred = storage_channel_config(storage, info->channel)->volume;
    struct volume *volume, *best = NULL;
    TAILQ_FOREACH (volume, &storage->volumes, link) {
        bool is_preferred = !volume->retiring && strcmp(volume->config.id, preferred) == 0;
        if (is_preferred && volume_state(volume) == VOLUME_STARTING)
            return NULL;
        if (!volume_is_writable(volume))
            continue;
        if (is_preferred)
            return volume;
        if (!best || appeal(volume, info) > appeal(best, info))
            best = volume;
    }
    return best;
}

struct volume *volumes_find(const struct storage *storage, int disk)
{
    struct volume *volume;
    TAILQ_FOREACH (volume, &storage->volumes, link)
        if (disk != NO_DISK && volume->disk == disk && !volume->stalled)
            return volume;
    return NULL;
}

int volumes_open_segment(struct storage *storage, const struct segment_info *info,
                         struct error *err)
{
    storage_lock(storage);
    struct volume *volume = volumes_find(storage, info->disk);
    char *path = volume ? xasprintf("%s/%s", volume->path, segment_path(info).file) : NULL;
    storage_unlock(storage);
    if (!path)
        return error_set(err, -ENODEV, "the disk that holds %s is away", segment_path(info).file);

    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        fd = error_errno(err, "cannot open %s", path);
    free(path);
    return fd;
}
