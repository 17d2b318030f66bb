#include "storage/repair/scan.h"

#include "common/array.h"
#include "storage/index/catalog.h"

#include <stdlib.h>
#include <sys/stat.h>

/* How many of a channel's files may have been unsynced when a run of the program ended. */
#define LAST_OF_RUN 4

void scan_begin(struct scan *scan, const struct volume_handle *handle)
{
    int count = folders_list(handle, &scan->findings, &scan->folders);
    int64_t today = clock_utc(handle->volume->volumes->clock) / DAY * DAY;
    scan->end = count;
    scan->recent_from = (count ? MIN(scan->folders[count - 1].day, today) : today) - DAY;
    scan->scanned_until = -FOREVER;
}

/* Last, since finding them reads parts of the whole index. */
static int turn_to_vanished(struct scan *scan, const struct volume_handle *handle,
                            struct error *err)
{
    struct day_folder *folders;
    int count = folders_list_vanished(handle, &folders, err);
    if (count < 0)
        return count;
    free(scan->folders);
    scan->folders = folders;
    scan->first = 0;
    scan->end = count;
    scan->scanned_until = FOREVER;
    return 0;
}

bool scan_is_done(const struct scan *scan)
{
    return scan->first == scan->end && scan->scanned_until == FOREVER;
}

bool scan_is_past_recent(const struct scan *scan)
{
    return scan->first == scan->end || scan->scanned_until == FOREVER ||
           scan->folders[scan->end - 1].day < scan->recent_from;
}

static void leave_folder(struct scan *scan)
{
    free(scan->files);
    free(scan->rows);
    scan->files = NULL;
    scan->rows = NULL;
    scan->file_count = scan->row_count = scan->next_file = 0;
    scan->in_folder = false;
}

void scan_close(struct scan *scan)
{
    leave_folder(scan);
    free(scan->folders);
    scan->folders = NULL;
    scan->first = scan->end = 0;
}

static int load_rows(struct scan *scan, const struct volume_handle *handle,
                     const struct day_folder *folder, struct error *err)
{
    struct index *index = handle->index;
    struct db *db = index_borrow(index);
    sqlite3_stmt *row = db_query(db,
                                 "SELECT " SEGMENT_COLUMNS " FROM segments WHERE channel = ?"
                                 " AND start >= ? AND start < ? AND +disk = ? ORDER BY +id",
                                 "tlli", folder->channel, folder->day ? folder->day : -FOREVER,
                                 folder->day + DAY, handle->disk);
    while (db_next(db, row))
        ARRAY_APPEND(scan->rows, scan->row_count, catalog_read(row));
    return index_return(index, db, err);
}

static int forget_missing(struct scan *scan, const struct volume_handle *handle, struct error *err)
{
    int result = 0;
    for (int row = 0, file = 0; row < scan->row_count && result == 0; row++) {
        int64_t id = scan->rows[row].id;
        while (file < scan->file_count && scan->files[file].id < id)
            file++;
        if (file == scan->file_count || scan->files[file].id != id)
            result = repair_missing_file(handle, &scan->rows[row], &scan->findings, err);
    }
    return result;
}

static int enter_folder(struct scan *scan, const struct volume_handle *handle, bool oldest,
                        struct error *err)
{
    leave_folder(scan);
    const struct day_folder *folder = &scan->folders[oldest ? scan->first : scan->end - 1];
    int result = load_rows(scan, handle, folder, err);
    if (result < 0)
        return result;
    scan->file_count = folders_list_files(handle, folder, &scan->findings, &scan->files);
    result = forget_missing(scan, handle, err);
    scan->in_folder = result == 0;
    scan->from_oldest = oldest;
    return result;
}

static int compare_with_row(const void *id, const void *row)
{
    return compare_integers(*(const int64_t *)id, ((const struct segment_info *)row)->id);
}

/*
 * Reading every byte would make a rebuild take days, so that is kept for files that a power cut may
 * have damaged: those that this index should have had, and the last of each run.
 */
static bool is_suspect(const struct scan *scan, const struct volume_handle *handle)
{
    int64_t id = scan->files[scan->next_file].id;
    int later = scan->next_file + LAST_OF_RUN;
    return id > handle->index->pool.born || later >= scan->file_count ||
           storage_db_run_of(scan->files[later].id) != storage_db_run_of(id);
}

static int check_file(struct scan *scan, const struct volume_handle *handle, struct error *err)
{
    const struct listed_file *file = &scan->files[scan->next_file];
    if (file->unnamed)
        return repair_unnamed_file(handle, file->path.name, file->id, &scan->findings, err);

    const struct segment_info *row =
        scan->rows ? bsearch(&file->id, scan->rows, scan->row_count, sizeof(*row), compare_with_row)
                   : NULL;
    struct stat status;
    if (row && !scan->thorough && fstatat(handle->root, file->path.name, &status, 0) == 0 &&
        status.st_size == row->size)
        return 0;
    return repair_file(handle, file->path.name, file->id,
                       scan->thorough || row || is_suspect(scan, handle), &scan->findings, err);
}

int scan_step(struct scan *scan, const struct volume_handle *handle, bool oldest_first,
              struct error *err)
{
    if (scan->first == scan->end)
        return turn_to_vanished(scan, handle, err);
    if (!scan->in_folder || (oldest_first && !scan->from_oldest))
        return enter_folder(scan, handle, oldest_first, err);

    if (scan->next_file < scan->file_count) {
        int result = check_file(scan, handle, err);
        if (result == 0) {
            scan->next_file++;
            scan->findings.segments++;
        }
        if (scan->from_oldest)
            scan->scanned_until = MAX(scan->scanned_until, scan->folders[scan->first].day + DAY);
        return result;
    }
    leave_folder(scan);
    if (scan->from_oldest)
        scan->first++;
    else
        scan->end--;
    return 0;
}
