/*
 * Deletes from the archive what has passed its max_age and has no local copy left. A segment leaves
 * the timeline first, for the table expired_objects, so that no outage or crash leaves it behind.
 */
#include "storage/archive/archiver.h"
#include "storage/archive/sidecar.h"
#include "storage/index/catalog.h"
#include "storage/index/schema.h"

#define BATCH 64

struct expired {
    struct segment_info segments[BATCH];
    int count;
};

static int search_cursor(const struct archiver *archiver, struct db *db,
                         struct expiry_cursor cursor, struct expired *expired)
{
    struct archive *archive = archiver->archive;
    struct retention_time now = retention_clock_read(&archive->storage_db->retention_clock);
    for (; expired->count < BATCH && cursor.head.id &&
           segment_age(&cursor.head, now.reading, now.utc) > archiver->config.max_age;
         expiry_cursor_advance(db, &cursor)) {
        int guard = expiry_guard(archive->expiry, db, &cursor.head);
        if (guard < 0)
            return guard;
        if (guard == GUARD_NONE)
            expired->segments[expired->count++] = cursor.head;
    }
    return 0;
}

static int mark_expired(struct archiver *archiver, struct error *err)
{
    struct archive *archive = archiver->archive;
    expiry_refresh_marks(archive->expiry, NO_DISK, &archiver->marks);
    struct db *db = index_begin(archive->index);
    struct expired expired = {0};
    int result = 0;
    sqlite3_stmt *row =
        db_query(db, "SELECT channel FROM usage WHERE disk = ? AND bytes > 0", "i", NO_DISK);
    while (result == 0 && db_next(db, row))
        for (int kind = 0; kind < EVENTFUL_KINDS && result == 0; kind++)
            result = search_cursor(
                archiver, db, expiry_cursor_open(db, NO_DISK, db_text(row, 0), kind), &expired);
    for (const struct segment_info *info = expired.segments;
         info < expired.segments + expired.count; info++) {
        catalog_remove(db, info);
        expiry_forget_notes(archive->expiry, db, info);
        db_run(db, "REPLACE INTO expired_objects VALUES (?)", "t", segment_path(info).file);
    }
    int committed = index_commit(archive->index, db, err);
    return result < 0 ? error_set(err, result, "cannot read the holds") : committed;
}

/* Leaves the key empty if there is none. */
static int next_expired(struct archive *archive, struct segment_file *key, struct error *err)
{
    struct db *db = index_borrow(archive->index);
    sqlite3_stmt *row = db_query(db, "SELECT key FROM expired_objects", "");
    TEXT_COPY(key->name, db_next(db, row) ? db_text(row, 0) : "");
    return index_return(archive->index, db, err);
}

static int delete_objects(struct archiver *archiver, const char *key, struct error *err)
{
    struct index *index = archiver->archive->index;
    int result = s3_delete(archiver->s3, key, err);
    if (result == 0)
        result = s3_delete(archiver->s3, segment_file_with(key, SUFFIX_SIDECAR).name, err);
    if (result < 0)
        return result;
    struct db *db = index_borrow(index);
    db_run(db, "DELETE FROM expired_objects WHERE key = ?", "t", key);
    result = index_return(index, db, err);
    return result < 0 ? result : 1;
}

int archiver_expire(struct archiver *archiver, struct error *err)
{
    struct archive *archive = archiver->archive;
    struct segment_file key;
    int result = next_expired(archive, &key, err);
    if (result == 0 && !key.name[0] && archiver->config.max_age &&
        !archive->storage_db->unreadable) {
        pthread_mutex_lock(&archive->expiry->holds->deleting);
        result = mark_expired(archiver, err);
        pthread_mutex_unlock(&archive->expiry->holds->deleting);
        if (result == 0)
            result = next_expired(archive, &key, err);
    }
    return result < 0 || !key.name[0] ? result : delete_objects(archiver, key.name, err);
}
