#include "storage/retention/retention.h"

#include "common/log.h"
#include "storage/index/catalog.h"
#include "storage/retention/warning.h"
#include "storage/volume/health.h"

#include <fcntl.h>
#include <unistd.h>

/* Counting further would take long, and would change no decision. */
#define MOST_FILES_COUNTED 100000

static int remove_rows(struct expiry *expiry, const struct deletion_batch *batch)
{
    struct db *db = index_begin(expiry->index);
    for (int i = 0; i < batch->count; i++)
        if (catalog_remove_local(db, &batch->segments[i]))
            expiry_forget_notes(expiry, db, &batch->segments[i]);
    return index_commit(expiry->index, db, NULL);
}

/* It goes back into the index, where it counts and can be seen, and is passed over from now on. */
static void keep_undeletable(const struct volume_handle *handle, const struct segment_info *info)
{
    struct segment_path path = segment_path(info);
    struct error why;
    error_format_errno(&why, "cannot delete %s/%s", handle->volume->path, path.file);
    log_warning("%s", why.message);

    repair_file(handle, path.file, info->id, false, &(struct findings){.repair = true}, NULL);
    struct db *db = index_borrow(handle->index);
    expiry_pass_over(db, info);
    index_return(handle->index, db, NULL);
}

/* Returns how many bytes that freed. */
static int64_t remove_files(const struct volume_handle *handle, const struct deletion_batch *batch)
{
    int64_t freed = 0;
    for (int i = 0; i < batch->count; i++) {
        struct segment_path path = segment_path(&batch->segments[i]);
        if (unlinkat(handle->root, path.file, 0) == 0) {
            freed += batch->segments[i].size;
        } else if (errno != ENOENT) {
            keep_undeletable(handle, &batch->segments[i]);
            continue;
        }
        unlinkat(handle->root, segment_file_with(path.file, SUFFIX_TORN).name, 0);
        unlinkat(handle->root, path.folder, AT_REMOVEDIR);
    }
    return freed;
}

/* For files whose rows cannot be deleted first. Hold `deleting`, so that no read begins. */
static void remove_files_only(struct retention_state *state, const struct volume_handle *handle,
                              const struct deletion_batch *batch)
{
    state->used_less_written -= remove_files(handle, batch);
    state->index_behind = state->scan_due = true;

    struct volume *volume = handle->volume;
    volumes_lock(volume->volumes);
    /* Only the index knows whether the archive still has them. */
    for (int i = 0; i < batch->count && !volume->volumes->settings->config.archive.endpoint[0]; i++)
        stale_spans_add(&volume->stale, &batch->segments[i]);
    volumes_unlock(volume->volumes);
}

static int delete_by_index(struct retention_state *state, const struct volume_handle *handle,
                           const struct demand *demand, struct deletion_batch *batch)
{
    struct expiry *expiry = state->expiry;
    pthread_mutex_lock(&expiry->holds->deleting);
    int result = deletion_batch_choose(expiry, handle, demand, &state->marks, batch);
    if (result == 0 && batch->count) {
        result = remove_rows(expiry, batch);
        /* The index may be on this full disk, and then cannot record the deletion. */
        if (result < 0 && room_is_needed(demand->at_once) && !state->index_behind) {
            remove_files_only(state, handle, batch);
            state->index_behind = state->scan_due = remove_rows(expiry, batch) < 0;
            result = 0;
        }
    }
    pthread_mutex_unlock(&expiry->holds->deleting);
    if (result == 0)
        state->used_less_written -= remove_files(handle, batch);
    return result;
}

static int delete_by_folders(struct retention_state *state, const struct volume_handle *handle,
                             const struct demand *demand, struct deletion_batch *batch)
{
    struct expiry *expiry = state->expiry;
    *batch = (struct deletion_batch){0};
    pthread_mutex_lock(&expiry->holds->deleting);
    int result = oldest_files_choose(expiry, handle, demand, &state->place, batch);
    if (result == 0 && batch->count)
        remove_files_only(state, handle, batch);
    pthread_mutex_unlock(&expiry->holds->deleting);
    return result;
}

static int count_indexed(const struct volume_handle *handle, struct footage_size *footage)
{
    struct volume *volume = handle->volume;
    volumes_lock(volume->volumes);
    bool few_files = volume_is_short_of_files(volume);
    volumes_unlock(volume->volumes);

    struct db *db = index_borrow(handle->index);
    footage->bytes =
        db_integer(db, 0, "SELECT sum(bytes) FROM usage WHERE disk = ?", "i", handle->disk);
    int64_t files =
        few_files
            ? db_integer(db, 0,
                         "SELECT count(*) FROM (SELECT 1 FROM segments WHERE disk = ? LIMIT ?)",
                         "ii", handle->disk, MOST_FILES_COUNTED)
            : MOST_FILES_COUNTED;
    if (files < MOST_FILES_COUNTED)
        footage->files = files;
    return index_return(handle->index, db, NULL);
}

/* Under the lock. Rows of files that went without them are dropped by a scan, once it can write. */
static void let_index_catch_up(struct retention_state *state, struct volume *volume)
{
    if (!state->scan_due && !volume->scan_wanted && !volume->scanning)
        state->index_behind = false;
    if (!state->index_behind)
        stale_spans_clear(&volume->stale);
    volume->scan_wanted |= state->scan_due;
    state->scan_due = false;
}

/* Under the lock. While the index is wrong, the count goes on from the last one that was right. */
static void note_used(struct retention_state *state, struct volume *volume, int64_t indexed,
                      bool trusted)
{
    int64_t open = pending_segments_size(&volume->volumes->backlog, volume->disk, NULL);
    if (trusted)
        state->used_less_written = indexed + open - volume->bytes_written;
    volume->indexed_bytes = MAX(state->used_less_written + volume->bytes_written - open, 0);
}

/* What one round found. */
struct assessment {
    bool index_fails;
    struct footage_size footage;
    struct demand demand;
    struct error crowding;
};

/* Returns whether the volume is fit to be deleted from. */
static bool assess(struct retention_state *state, const struct volume_handle *handle,
                   int64_t scanned_until, struct assessment *found)
{
    struct volume *volume = handle->volume;
    if (health_measure(volume, handle->root, NULL) < 0)
        return false;
    *found = (struct assessment){.footage.files = UNKNOWN_AMOUNT};
    bool readable = count_indexed(handle, &found->footage) == 0;

    volumes_lock(volume->volumes);
    found->index_fails = indexer_fault(state->indexer)[0];
    if (!found->index_fails)
        let_index_catch_up(state, volume);
    bool trusted = readable && !state->index_behind && (!found->index_fails || !state->counted);
    note_used(state, volume, found->footage.bytes, trusted);
    state->counted |= trusted;
    state->counted_all |= trusted && !found->index_fails && scanned_until == FOREVER;
    found->footage.bytes =
        found->index_fails && !state->counted_all ? UNKNOWN_AMOUNT : volume_disk_used(volume);
    if (found->index_fails)
        found->footage.files = UNKNOWN_AMOUNT;

    found->demand = demand_assess(volume, &found->footage, &found->crowding);
    found->demand.scanned_until = scanned_until;
    found->demand.breaks_downloads = state->must_break_downloads;
    bool fit = volume_can_delete(volume) && (readable || found->index_fails);
    volumes_unlock(volume->volumes);
    return fit;
}

/* Under the lock. */
static void conclude(struct retention_state *state, struct volume *volume, struct assessment *found,
                     const struct deletion_batch *batch)
{
    state->must_break_downloads = batch->must_break_downloads;
    state->short_of_room = demand_is_open(&batch->unmet) && !batch->unfinished;
    if (state->short_of_room && !batch->must_break_downloads && !found->crowding.message[0] &&
        demand_is_serious(&batch->unmet))
        error_format(&found->crowding,
                     "%s: its limits cannot be kept, since what is left is held or cannot be "
                     "deleted: remove some holds, or give it more room",
                     volume->path);
    /* Until the scan and the deleting are over, it is too early to say. */
    bool scanned = found->demand.scanned_until == FOREVER;
    if ((scanned || found->index_fails) && !batch->unfinished)
        volume->crowding = found->crowding;
    warning_judge(volume, batch, scanned && !found->index_fails ? &found->footage : NULL);
    note_used(state, volume, 0, false);
}

bool retention_apply(struct retention_state *state, const struct volume_handle *handle,
                     int64_t scanned_until)
{
    if (state->disk != handle->disk)
        *state = (struct retention_state){
            .expiry = state->expiry, .indexer = state->indexer, .disk = handle->disk};
    struct assessment found;
    if (!assess(state, handle, scanned_until, &found))
        return false;

    struct deletion_batch batch = {0};
    int result = delete_by_index(state, handle, &found.demand, &batch);
    bool stuck = result < 0 || (batch.count == 0 && !batch.unfinished);
    if (stuck && found.index_fails)
        result = delete_by_folders(state, handle, &found.demand, &batch);
    else if (!found.index_fails)
        state->place = (struct folder_place){0};
    if (result < 0)
        return false;

    volumes_lock(handle->volume->volumes);
    conclude(state, handle->volume, &found, &batch);
    volumes_unlock(handle->volume->volumes);
    return batch.unfinished || batch.must_break_downloads;
}
