#include "storage/repair/folders.h"

#include "common/array.h"
#include "common/files.h"
#include "common/timestamp.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct folder_list {
    struct day_folder *items;
    size_t count;
};

static DIR *open_listing(const struct volume_handle *handle, const char *path,
                         struct findings *findings)
{
    int fd = folder_open(handle->root, path);
    DIR *listing = fd < 0 ? NULL : fdopendir(fd);
    if (listing)
        return listing;
    if (errno != ENOENT && errno != ENOTDIR) {
        struct error why;
        error_format_errno(&why, "cannot list it");
        findings_add(findings, NULL, "%s/%s: %s", handle->volume->path, path, why.message);
    }
    file_close(&fd);
    return NULL;
}

static void add_folder(struct folder_list *list, const char *channel, int64_t day)
{
    struct day_folder folder = {.day = day};
    TEXT_COPY(folder.channel, channel);
    ARRAY_APPEND(list->items, list->count, folder);
}

static void add_days_on_disk(const struct volume_handle *handle, const char *channel,
                             struct findings *findings, struct folder_list *list)
{
    DIR *listing = open_listing(handle, channel, findings);
    if (!listing)
        return;
    for (const struct dirent *entry; (entry = readdir(listing));) {
        struct timestamp midnight;
        int64_t day;
        snprintf(midnight.text, sizeof(midnight.text), "%sT00:00:00Z", entry->d_name);
        if (strlen(entry->d_name) == 10 && timestamp_parse(midnight.text, &day) == 0 && day >= 0)
            add_folder(list, channel, day);
    }
    closedir(listing);
}

static int by_day(const void *left, const void *right)
{
    const struct day_folder *a = left, *b = right;
    return a->day != b->day ? compare_integers(a->day, b->day) : strcmp(a->channel, b->channel);
}

int folders_list(const struct volume_handle *handle, struct findings *findings,
                 struct day_folder **folders)
{
    struct folder_list list = {0};
    DIR *listing = open_listing(handle, ".", findings);
    for (const struct dirent *entry; listing && (entry = readdir(listing));)
        if (text_is_id(entry->d_name))
            add_days_on_disk(handle, entry->d_name, findings, &list);
    if (listing)
        closedir(listing);
    if (list.count)
        qsort(list.items, list.count, sizeof(*list.items), by_day);
    *folders = list.items;
    return (int)list.count;
}

static void add_days_in_index(struct db *db, const char *channel, struct folder_list *list)
{
    static const char next[] = "SELECT min(start) FROM segments WHERE channel = ? AND start >= ?";
    for (int64_t from = -FOREVER, start;
         (start = db_integer(db, FOREVER, next, "tl", channel, from)) < FOREVER;) {
        int64_t day = MAX(start, 0) / DAY * DAY;
        add_folder(list, channel, day);
        from = day + DAY;
    }
}

static struct segment_path path_of(const struct day_folder *folder)
{
    struct segment_info any = {.start = folder->day};
    TEXT_COPY(any.channel, folder->channel);
    return segment_path(&any);
}

int folders_list_vanished(const struct volume_handle *handle, struct day_folder **folders,
                          struct error *err)
{
    struct index *index = handle->index;
    struct db *db = index_borrow(index);
    struct folder_list list = {0};
    sqlite3_stmt *row =
        db_query(db, "SELECT channel FROM usage WHERE disk = ? AND bytes > 0", "i", handle->disk);
    while (db_next(db, row))
        add_days_in_index(db, db_text(row, 0), &list);
    int result = index_return(index, db, err);
    if (result < 0) {
        free(list.items);
        return result;
    }
    int count = 0;
    for (size_t i = 0; i < list.count; i++)
        if (faccessat(handle->root, path_of(&list.items[i]).folder, F_OK, 0) < 0)
            list.items[count++] = list.items[i];
    *folders = list.items;
    return count;
}

int folders_compare_files(const void *left, const void *right)
{
    const struct listed_file *a = left, *b = right;
    return compare_integers(a->id, b->id);
}

int folders_list_files(const struct volume_handle *handle, const struct day_folder *folder,
                       struct findings *findings, struct listed_file **files)
{
    *files = NULL;
    struct segment_path path = path_of(folder);
    DIR *listing = open_listing(handle, path.folder, findings);
    if (!listing)
        return 0;

    int count = 0;
    for (const struct dirent *entry; (entry = readdir(listing));) {
        const char *suffix;
        struct listed_file file = {.id = segment_name_parse(entry->d_name, &suffix)};
        if (!file.id || (suffix[0] && strcmp(suffix, SUFFIX_NEW) != 0))
            continue;
        file.unnamed = suffix[0];
        snprintf(file.path.name, sizeof(file.path.name), "%s/%.*s", path.folder,
                 (int)(suffix - entry->d_name), entry->d_name);
        ARRAY_APPEND(*files, count, file);
    }
    closedir(listing);
    if (count)
        qsort(*files, count, sizeof(**files), folders_compare_files);
    return count;
}
