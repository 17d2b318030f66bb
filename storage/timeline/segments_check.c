/* Looks at a list's files before a download promises its length. */
#include "common/files.h"
#include "common/timestamp.h"
#include "storage/segment/examine.h"
#include "storage/timeline/segments_private.h"
#include "storage/volume/marker.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>

enum verdict {
    KEEP,
    LEAVE_OUT,
};

static int report_away(struct storage_timeline *timeline, const struct segment_info *info,
                       struct error *err)
{
    struct timestamp start = timestamp_format(info->start);
    if (info->disk == NO_DISK)
        return error_set(err, -ENODEV,
                         "the footage from %s is in an archive, and the config names none",
                         start.text);
    return error_set(err, -ENODEV, "the footage from %s is on a disk of volume %s that is away",
                     start.text,
                     storage_db_disk_name(timeline->volumes->storage_db, info->disk).text);
}

/* By its path, since a disk that has only just been unmounted still counts as attached. */
static bool is_mounted(struct storage_timeline *timeline, int disk)
{
    volumes_lock(timeline->volumes);
    const struct volume *volume = volumes_find(timeline->volumes, disk);
    char *path = volume ? xstrdup(volume->path) : NULL;
    volumes_unlock(timeline->volumes);
    int root = path ? folder_open(AT_FDCWD, path) : -1;
    bool mounted = root >= 0 && marker_is_present(root);
    file_close(&root);
    free(path);
    return mounted;
}

/* Somebody may have moved it by hand. Returns its descriptor, or -ENOENT. */
static int open_on_another_disk(struct storage_timeline *timeline, struct segment_info *info)
{
    int disks[STORAGE_MAX_VOLUMES], count = 0;
    const struct volume *volume;
    volumes_lock(timeline->volumes);
    TAILQ_FOREACH (volume, &timeline->volumes->list, link)
        if (volume->disk != info->disk && count < STORAGE_MAX_VOLUMES)
            disks[count++] = volume->disk;
    volumes_unlock(timeline->volumes);

    struct segment_info moved = *info;
    while (count--) {
        moved.disk = disks[count];
        int fd = volumes_open_segment(timeline->volumes, &moved, NULL);
        if (fd >= 0) {
            *info = moved;
            return fd;
        }
    }
    return -ENOENT;
}

/* Makes the item what is left of a file that was cut short. */
static enum verdict shorten(struct segment_item *item, int fd)
{
    struct examined_segment found = {0};
    bool plays =
        segment_examine(fd, MP4_STRUCTURE, &found, NULL) == 0 && found.info.id == item->info.id;
    if (plays) {
        item->segment.end = item->info.end = found.info.end;
        item->segment.duration = item->info.duration = found.info.duration;
        item->info.size = found.info.size;
        mp4_buffer_close(&item->samples);
        mp4_put(&item->samples, found.log.bytes.data, found.log.bytes.size);
    }
    examined_segment_close(&found);
    return plays ? KEEP : LEAVE_OUT;
}

/* Returns a verdict, or fails. */
static int check_file(struct storage_timeline *timeline, struct segment_item *item,
                      struct error *err)
{
    struct segment_info *info = &item->info;
    int listed_disk = info->disk;
    int fd = volumes_open_segment(timeline->volumes, info, err);
    if (fd == -ENODEV || (fd == -ENOENT && !is_mounted(timeline, listed_disk)))
        return report_away(timeline, info, err);
    if (fd < 0 && fd != -ENOENT)
        return -ENODEV;
    if (fd < 0)
        fd = open_on_another_disk(timeline, info);

    struct stat status;
    bool whole = fd >= 0 && fstat(fd, &status) == 0 && status.st_size >= info->size;
    enum verdict verdict = whole ? KEEP : fd < 0 ? LEAVE_OUT : shorten(item, fd);
    file_close(&fd);
    if (!whole || info->disk != listed_disk)
        segments_ask_for_scan(timeline, info->disk);
    return verdict;
}

int segments_check(struct segment_list *list, struct error *err)
{
    struct storage_timeline *timeline = list->timeline;
    volumes_lock(timeline->volumes);
    bool has_archive = timeline->volumes->settings->config.archive.endpoint[0];
    volumes_unlock(timeline->volumes);

    int result = 0;
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++) {
        struct segment_item *item = &list->items[i];
        bool has_copy = item->info.archived && has_archive;
        int verdict = has_copy || result < 0 ? KEEP : check_file(timeline, item, err);
        result = MIN(result, verdict);
        if (verdict == LEAVE_OUT || item->info.end <= list->pin.start)
            segment_item_close(item);
        else
            list->items[kept++] = *item;
    }
    list->count = kept;
    return result;
}
