/* Chooses what to delete while the index does not work. */
#include "storage/retention/deletion_batch.h"

#include "common/array.h"
#include "common/files.h"
#include "storage/repair/folders.h"
#include "storage/segment/examine.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

struct walk {
    struct expiry *expiry;
    const struct volume_handle *handle;
    struct folder_place *place;
    struct deletion_batch *batch;
    int files_read;
    bool stopped;
};

static bool is_open(struct expiry *expiry, int64_t id)
{
    volumes_lock(expiry->volumes);
    const struct pending_segment *pending = pending_find(&expiry->volumes->backlog, id);
    bool open = pending && pending->stage != PENDING_DURABLE;
    volumes_unlock(expiry->volumes);
    return open;
}

/* As for the index, a file is ours only if its own header gives the path at which it lies. */
static bool read_segment(const struct volume_handle *handle, const char *path,
                         struct segment_info *info)
{
    struct examined_segment found = {0};
    int fd = openat(handle->root, path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    bool ours = fd >= 0 && segment_examine(fd, MP4_STRUCTURE, &found, NULL) == 0 &&
                strcmp(segment_path(&found.info).file, path) == 0;
    *info = found.info;
    info->disk = handle->disk;
    examined_segment_close(&found);
    file_close(&fd);
    return ours;
}

static int consider(struct walk *walk, const struct listed_file *file)
{
    struct expiry *expiry = walk->expiry;
    struct deletion_batch *batch = walk->batch;
    struct segment_info segment;
    if (file->unnamed || is_open(expiry, file->id))
        return 0;
    /* Reading takes time, and downloads wait for the round to end. */
    batch->unfinished = ++walk->files_read == DELETION_BATCH_MOST;
    if (!read_segment(walk->handle, file->path.name, &segment))
        return 0;
    int guard = expiry_guard(expiry, NULL, &segment);
    if (guard < 0 || guard == GUARD_HELD)
        return MIN(guard, 0);
    if (guard == GUARD_PINNED && !room_is_needed(batch->unmet.at_once)) {
        walk->stopped = true;
        batch->unmet = (struct demand){0};
        return 0;
    }
    batch->download_in_way |= guard == GUARD_PINNED;
    batch->segments[batch->count++] = segment;
    demand_reduce(&batch->unmet, &segment, true);
    return 0;
}

static bool goes_on(const struct walk *walk)
{
    return demand_is_open(&walk->batch->unmet) && !walk->batch->unfinished;
}

/* The folders are those of all channels for one day. */
static int walk_day(struct walk *walk, const struct day_folder *folders, int folder_count)
{
    struct listed_file *files = NULL;
    size_t count = 0;
    for (int i = 0; i < folder_count; i++) {
        struct listed_file *more = NULL;
        int found = folders_list_files(walk->handle, &folders[i], &(struct findings){0}, &more);
        for (int j = 0; j < found; j++)
            if (folders->day > walk->place->day || more[j].id > walk->place->id)
                ARRAY_APPEND(files, count, more[j]);
        free(more);
    }
    if (count)
        qsort(files, count, sizeof(*files), folders_compare_files);

    int result = 0;
    for (size_t i = 0; i < count && result == 0 && goes_on(walk); i++) {
        result = consider(walk, &files[i]);
        if (result == 0 && !walk->stopped)
            *walk->place = (struct folder_place){folders->day, files[i].id};
    }
    free(files);
    return result;
}

int oldest_files_choose(struct expiry *expiry, const struct volume_handle *handle,
                        const struct demand *demand, struct folder_place *place,
                        struct deletion_batch *batch)
{
    struct walk walk = {.expiry = expiry, .handle = handle, .place = place, .batch = batch};
    batch->unmet = *demand;
    if (!goes_on(&walk))
        return 0;

    struct day_folder *folders = NULL;
    int count = folders_list(handle, &(struct findings){0}, &folders), result = 0;
    for (int first = 0, end = 0; first < count && result == 0 && goes_on(&walk); first = end) {
        while (end < count && folders[end].day == folders[first].day)
            end++;
        if (folders[first].day >= place->day)
            result = walk_day(&walk, folders + first, end - first);
    }
    free(folders);
    /* What was passed over may be free to go by the next round. */
    if (goes_on(&walk))
        *place = (struct folder_place){0};
    return result;
}
