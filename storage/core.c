#include "storage/core.h"

#include "common/files.h"
#include "storage/volume/volume.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>

#define LARGEST_SEGMENT       (INT64_C(256) << 20)
#define SMALLEST_SEGMENT      (INT64_C(32) << 10)
#define SEGMENTS_IN_A_SIZE    10
#define SEGMENTS_IN_AN_AGE    5
#define LONGEST_RECOVERY_WAIT (10 * SECOND)

static int lock_state_dir(struct storage *storage, const char *path, struct error *err)
{
    if (folder_create(AT_FDCWD, path) < 0)
        return error_errno(err, "cannot create %s", path);
    storage->state_folder = folder_open(AT_FDCWD, path);
    if (storage->state_folder < 0)
        return error_errno(err, "cannot open %s", path);
    if (flock(storage->state_folder, LOCK_EX | LOCK_NB) < 0 && errno == EWOULDBLOCK)
        return error_set(err, -EBUSY, "another dvrd is using %s: stop it first", path);
    return 0;
}

int storage_create(struct storage **created, const struct storage_config *config,
                   struct clock *clock, struct error *err)
{
    struct storage *storage = xcalloc(1, sizeof(*storage));
    storage->clock = clock;
    storage->state_folder = -1;
    storage->opened_at = real_now();
    pthread_mutex_init(&storage->lock, NULL);
    pthread_mutex_init(&storage->deleting, NULL);
    TAILQ_INIT(&storage->volumes);
    TAILQ_INIT(&storage->pending);
    TEXT_COPY(storage->config.state_dir, config->state_dir);
    storage_adopt_config(storage, config);
    index_init(&storage->index, config->state_dir);
    event_store_init(&storage->events, config->state_dir);
    activity_store_init(&storage->activity);

    int result = lock_state_dir(storage, config->state_dir, err);
    if (result == 0)
        result = storage_db_open(&storage->storage_db, config->state_dir, clock, err);
    if (result == 0)
        result = known_limits_load(&storage->known_limits, &storage->storage_db, err);
    if (result < 0)
        storage_destroy(storage);
    else
        *created = storage;
    return result;
}

void storage_destroy(struct storage *storage)
{
    for (struct pending_segment *pending = TAILQ_FIRST(&storage->pending), *next; pending;
         pending = next) {
        next = TAILQ_NEXT(pending, link);
        pending_free(storage, pending);
    }
    for (struct volume *volume = TAILQ_FIRST(&storage->volumes), *next; volume; volume = next) {
        next = TAILQ_NEXT(volume, link);
        volume_free(volume);
    }
    activity_store_close(&storage->activity);
    event_store_close(&storage->events);
    index_close(&storage->index);
    known_limits_close(&storage->known_limits);
    storage_db_close(&storage->storage_db);
    file_close(&storage->state_folder);
    free(storage);
}

void storage_await_recovery(struct storage *storage)
{
    while (real_now() - storage->opened_at < LONGEST_RECOVERY_WAIT) {
        bool recovering = false;
        struct volume *volume;
        storage_lock(storage);
        TAILQ_FOREACH (volume, &storage->volumes, link)
            recovering |= volume_is_recovering(volume);
        storage_unlock(storage);
        if (!recovering)
            return;
        clock_sleep(&system_clock, 5 * MILLISECOND);
    }
}

static void trim_slashes(char *path)
{
    for (size_t length = strlen(path); length > 1 && path[length - 1] == '/';)
        path[--length] = '\0';
}

/* As far as a connection to it goes. */
static bool is_same_archive(const struct archive_config *a, const struct archive_config *b)
{
    return !strcmp(a->endpoint, b->endpoint) && !strcmp(a->bucket, b->bucket) &&
           !strcmp(a->region, b->region) && !strcmp(a->prefix, b->prefix) &&
           !strcmp(a->access_key, b->access_key) && !strcmp(a->secret_key, b->secret_key) &&
           !strcmp(a->ca_file, b->ca_file) && a->bandwidth == b->bandwidth;
}

void storage_adopt_config(struct storage *storage, const struct storage_config *config)
{
    struct storage_config *own = &storage->config;
    char state_dir[STORAGE_PATH_SIZE];
    TEXT_COPY(state_dir, own->state_dir);
    struct archive_config archive = own->archive;
    *own = *config;
    TEXT_COPY(own->state_dir, state_dir);

    if (!own->sync_interval)
        own->sync_interval = SYNC_INTERVAL_DEFAULT;
    if (!own->segment_duration)
        own->segment_duration = SEGMENT_DURATION_DEFAULT;
    if (own->volume_count == 0) {
        struct volume_config *volume = &own->volumes[own->volume_count++];
        *volume = (struct volume_config){.id = "default", .min_free = MIN_FREE_AUTOMATIC};
        snprintf(volume->path, sizeof(volume->path), "%s/video", state_dir);
    }
    /* The path is what storage.db knows a disk's place by. */
    for (int i = 0; i < own->volume_count; i++)
        trim_slashes(own->volumes[i].path);
    trim_slashes(own->archive.endpoint);
    trim_slashes(own->archive.prefix);
    if (!is_same_archive(&archive, &own->archive))
        storage->archive_changed = true;
}

const struct channel_storage_config *storage_channel_config(const struct storage *storage,
                                                            const char *channel)
{
    static const struct channel_storage_config none;
    for (int i = 0; i < storage->config.channel_count; i++)
        if (strcmp(storage->config.channels[i].id, channel) == 0)
            return &storage->config.channels[i];
    const struct channel_storage_config *former =
        known_limits_of_channel(&storage->known_limits, channel);
    return former ? former : &none;
}

static void fit_limits(struct segment_limits *limits, int64_t size, int64_t age)
{
    if (size > 0)
        limits->size = CLAMP(size / SEGMENTS_IN_A_SIZE, SMALLEST_SEGMENT, limits->size);
    if (age > 0)
        limits->duration =
            CLAMP(age / SEGMENTS_IN_AN_AGE, SEGMENT_DURATION_SHORTEST, limits->duration);
}

struct segment_limits storage_segment_limits(const struct storage *storage, const char *channel)
{
    struct segment_limits limits = {storage->config.segment_duration, LARGEST_SEGMENT};
    const struct retention *own = &storage_channel_config(storage, channel)->retention;
    fit_limits(&limits, own->max_size, own->max_age);

    int writers = MAX(storage->writer_count, 1);
    const struct volume *volume;
    TAILQ_FOREACH (volume, &storage->volumes, link) {
        const struct retention *retention = &volume->config.retention;
        fit_limits(&limits, retention->max_size / writers, retention->max_age);
        fit_limits(&limits, volume_capacity(volume) / writers, 0);
    }
    return limits;
}
