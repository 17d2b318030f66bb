#include "storage/volume/retention.h"

#include "common/log.h"
#include "storage/index/catalog.h"
#include "storage/volume/health.h"
#include "storage/volume/victims.h"

#include <fcntl.h>
#include <unistd.h>

/* In less than this, recording in a loop is not worth the footage that it would cost. */
#define SMALLEST_LOOP (INT64_C(64) << 20)

/* What will be written before the next round, or a little more. */
static int64_t headroom(const struct storage *storage, int64_t limit)
{
    return MIN((int64_t)storage->rate.per_second, limit / 10);
}

/* Under the lock. A floor that deleting everything would not reach is given up, not chased. */
static int64_t reachable_floor(const struct volume *volume, int64_t used, struct error *crowding)
{
    int64_t floor = volume_min_free(volume), room = volume->free + used;
    if (floor < room) {
        if (volume->free < floor / 4)
            error_format(crowding, "%s: the disk is all but full, and old footage is making room",
                         volume->path);
        return floor;
    }
    error_format(crowding,
                 "%s: min_free cannot be kept even without any footage: delete other files from "
                 "the disk, or lower min_free",
                 volume->path);
    return room < SMALLEST_LOOP ? 0 : MIN(room / 10, 16 * SMALLEST_LOOP);
}

/* Returns whether the volume is fit to be deleted from. */
static bool assess(struct volume *volume, int64_t indexed, struct demand *demand,
                   struct error *crowding)
{
    struct storage *storage = volume->storage;
    storage_lock(storage);
    volume->indexed_bytes = indexed;
    int64_t used = indexed + drafts_size(storage, volume->disk, NULL);
    int64_t floor = reachable_floor(volume, used, crowding);
    int64_t max_size = volume->config.retention.max_size;
    demand->bytes = floor ? floor + headroom(storage, floor) - volume->free : 0;
    if (max_size)
        demand->bytes = MAX(demand->bytes, used + headroom(storage, max_size) - max_size);
    demand->urgent = volume->free < floor / 2;
    demand->slack = MAX(floor, max_size) / 5;
    bool fit = volume_can_delete(volume);
    storage_unlock(storage);
    return fit;
}

static int remove_rows(struct storage *storage, const struct victims *victims)
{
    struct db *db;
    int result = index_begin(&storage->index, &db, NULL);
    if (result < 0)
        return result;
    for (int i = 0; i < victims->count; i++)
        if (catalog_remove_local(db, &victims->segments[i]))
            expiry_forget_notes(storage, db, &victims->segments[i]);
    return index_commit(&storage->index, db, NULL);
}

/* It goes back into the index, where it counts and can be seen, and is passed over from now on. */
static void keep_undeletable(const struct visit *visit, const struct segment_info *info)
{
    struct storage *storage = visit->volume->storage;
    struct segment_path path = segment_path(info);
    struct error why;
    error_format_errno(&why, "cannot delete %s/%s", visit->volume->path, path.file);
    log_warning("%s", why.message);

    struct db *db;
    repair_file(visit, path.file, info->id, false, &(struct findings){.repair = true}, NULL);
    if (index_borrow(&storage->index, &db, NULL) == 0) {
        expiry_pass_over(db, info);
        index_return(&storage->index, db, NULL);
    }
}

static void remove_files(const struct visit *visit, const struct victims *victims)
{
    for (int i = 0; i < victims->count; i++) {
        struct segment_path path = segment_path(&victims->segments[i]);
        if (unlinkat(visit->root, path.file, 0) < 0 && errno != ENOENT) {
            keep_undeletable(visit, &victims->segments[i]);
            continue;
        }
        unlinkat(visit->root, segment_file_with(path.file, SUFFIX_TORN).name, 0);
        unlinkat(visit->root, path.folder, AT_REMOVEDIR);
    }
}

static int delete_batch(struct retention_state *state, const struct visit *visit,
                        const struct demand *demand, struct victims *victims)
{
    struct storage *storage = visit->volume->storage;
    pthread_mutex_lock(&storage->deleting);
    int result = victims_choose(visit, demand, &state->marks, victims);
    if (result == 0 && victims->count) {
        result = remove_rows(storage, victims);
        /* The index may be on this very disk, with no room to note that room was made. */
        if (result < 0 && demand->urgent) {
            remove_files(visit, victims);
            result = remove_rows(storage, victims);
        }
    }
    pthread_mutex_unlock(&storage->deleting);
    if (result == 0)
        remove_files(visit, victims);
    return result;
}

static int measure(const struct visit *visit, int64_t *indexed)
{
    struct index *index = &visit->volume->storage->index;
    struct db *db;
    int result = index_borrow(index, &db, NULL);
    if (result < 0)
        return result;
    *indexed = db_integer(db, 0, "SELECT sum(bytes) FROM usage WHERE disk = ?", "i", visit->disk);
    result = index_return(index, db, NULL);
    return result < 0 ? result : health_measure(visit->volume, visit->root, NULL);
}

bool retention_apply(struct retention_state *state, const struct visit *visit, int64_t frontier)
{
    struct volume *volume = visit->volume;
    struct demand demand = {.frontier = frontier};
    struct victims victims = {0};
    struct error crowding = {""};
    int64_t indexed;
    if (measure(visit, &indexed) < 0 || (assess(volume, indexed, &demand, &crowding) &&
                                         delete_batch(state, visit, &demand, &victims) < 0))
        return false;

    state->short_of_room = victims.shortfall > 0 && !victims.unfinished;
    if (state->short_of_room && victims.shortfall > demand.slack && !crowding.message[0])
        error_format(&crowding,
                     "%s: its limits cannot be kept, since what is left is held or cannot be "
                     "deleted: remove some holds, or give it more room",
                     volume->path);

    storage_lock(volume->storage);
    for (int i = 0; i < victims.count; i++)
        volume->indexed_bytes -= victims.segments[i].size;
    /* Until the scan and the deleting are over, it is too early to say. */
    if (frontier == FOREVER && !victims.unfinished)
        volume->crowding = crowding;
    storage_unlock(volume->storage);
    return victims.unfinished;
}
