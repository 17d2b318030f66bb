#include "storage/retention/oldest_files.h"

#include "common/files.h"
#include "storage/segment/examine.h"
#include "storage/volume/folders.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

struct walk {
    const struct visit *visit;
    struct folder_place *place;
    struct victims *victims;
    int files_read;
    bool stopped;
};

static bool is_open(struct storage *storage, int64_t id)
{
    bool open = false;
    const struct draft *draft;
    storage_lock(storage);
    TAILQ_FOREACH (draft, &storage->drafts, link)
        open |= draft->info.id == id && draft->stage != DRAFT_DURABLE;
    storage_unlock(storage);
    return open;
}

/* As for the index, a file is ours only if its own header gives the path at which it lies. */
static bool read_segment(const struct visit *visit, const char *path, struct segment_info *info)
{
    struct examined_segment found = {0};
    int fd = openat(visit->root, path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    bool ours = fd >= 0 && segment_examine(fd, MP4_STRUCTURE, &found, NULL) == 0 &&
                strcmp(segment_path(&found.info).file, path) == 0;
    *info = found.info;
    info->disk = visit->disk;
    examined_segment_close(&found);
    file_close(&fd);
    return ours;
}

static int consider(struct walk *walk, const struct listed_file *file)
{
    struct storage *storage = walk->visit->volume->storage;
    struct victims *victims = walk->victims;
    struct segment_info segment;
    if (file->unnamed || is_open(storage, file->id))
        return 0;
    /* Reading takes time, and downloads wait for the round to end. */
    victims->unfinished = ++walk->files_read == VICTIMS_MOST;
    if (!read_segment(walk->visit, file->path.name, &segment))
        return 0;
    int guard = expiry_guard(storage, NULL, &segment);
    if (guard < 0 || guard == GUARD_HELD)
        return MIN(guard, 0);
    if (guard == GUARD_PINNED && !room_is_needed(victims->unmet.at_once)) {
        walk->stopped = true;
        victims->unmet = (struct demand){0};
        return 0;
    }
    victims->download_in_way |= guard == GUARD_PINNED;
    victims->segments[victims->count++] = segment;
    demand_reduce(&victims->unmet, &segment, true);
    return 0;
}

static bool goes_on(const struct walk *walk)
{
    return demand_is_open(&walk->victims->unmet) && !walk->victims->unfinished;
}

static int by_id(const void *left, const void *right)
{
    const struct listed_file *a = left, *b = right;
    return compare_integers(a->id, b->id);
}

/* The folders are those of all channels for one day. */
static int walk_day(struct walk *walk, const struct day_folder *folders, int folder_count)
{
    struct listed_file *files = NULL;
    size_t count = 0;
    for (int i = 0; i < folder_count; i++) {
        struct listed_file *more = NULL;
        int found = folders_list_files(walk->visit, &folders[i], &(struct findings){0}, &more);
        files = xreallocarray(files, count + found + 1, sizeof(*files));
        for (int j = 0; j < found; j++)
            if (folders->day > walk->place->day || more[j].id > walk->place->id)
                files[count++] = more[j];
        free(more);
    }
    if (count)
        qsort(files, count, sizeof(*files), by_id);

    int result = 0;
    for (size_t i = 0; i < count && result == 0 && goes_on(walk); i++) {
        result = consider(walk, &files[i]);
        if (result == 0 && !walk->stopped)
            *walk->place = (struct folder_place){folders->day, files[i].id};
    }
    free(files);
    return result;
}

int oldest_files_choose(const struct visit *visit, const struct demand *demand,
                        struct folder_place *place, struct victims *victims)
{
    struct walk walk = {.visit = visit, .place = place, .victims = victims};
    victims->unmet = *demand;
    if (!goes_on(&walk))
        return 0;

    struct day_folder *folders = NULL;
    int count = folders_list(visit, &(struct findings){0}, &folders), result = 0;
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
