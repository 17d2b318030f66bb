#include "storage/index/expiry.h"

#include "storage/index/catalog.h"
#include "storage/retention/holds.h"

#include <string.h>

#define LONE_NOTE_AGE (30 * DAY)
/* An event that explains a gap stays for as long as the footage on either side. */
#define GAP_MARGIN  MINUTE
#define SWEEP_BATCH 256

#define CURSOR_ROWS " FROM segments WHERE disk = ? AND channel = ? AND held = 0 AND eventful = ?"

struct expiry_cursor expiry_cursor_open(struct db *db, int disk, const char *channel, int eventful)
{
    struct expiry_cursor cursor = {.eventful = eventful, .head.disk = disk};
    TEXT_COPY(cursor.head.channel, channel);
    expiry_cursor_advance(db, &cursor);
    return cursor;
}

void expiry_cursor_advance(struct db *db, struct expiry_cursor *cursor)
{
    struct segment_info *head = &cursor->head;
    sqlite3_stmt *row =
        db_query(db, "SELECT " SEGMENT_COLUMNS CURSOR_ROWS " AND id > ? ORDER BY id", "itil",
                 head->disk, head->channel, cursor->eventful, head->id);
    if (!catalog_read_first(db, row, head))
        head->id = 0;
}

int64_t expiry_cursor_last(struct db *db, const struct expiry_cursor *cursor)
{
    return db_integer(db, 0, "SELECT max(id)" CURSOR_ROWS, "iti", cursor->head.disk,
                      cursor->head.channel, cursor->eventful);
}

static bool is_pinned(struct storage *storage, const struct segment_info *segment)
{
    bool pinned = false;
    const struct pin *pin;
    storage_lock(storage);
    LIST_FOREACH (pin, &storage->pins, link)
        pinned |= segment->id <= pin->last_id && segment->start < pin->end &&
                  segment->end > pin->start && strcmp(segment->channel, pin->channel) == 0;
    storage_unlock(storage);
    return pinned;
}

/* The mark only saves time, so a full disk that cannot take it is no failure. */
void expiry_pass_over(struct db *db, const struct segment_info *segment)
{
    db_try(db, "UPDATE segments SET held = 1 WHERE id = ?", "l", segment->id);
}

int expiry_guard(struct storage *storage, struct db *db, const struct segment_info *segment)
{
    bool held = db_integer(storage_db_borrow(&storage->storage_db), 0,
                           "SELECT 1 FROM holds WHERE channel = ? AND start < ? AND stop > ?",
                           "tll", segment->channel, segment->end, segment->start);
    int result = storage_db_return(&storage->storage_db, NULL);
    if (result < 0)
        return result;
    if (!held)
        return is_pinned(storage, segment) ? GUARD_PINNED : GUARD_NONE;
    if (db)
        expiry_pass_over(db, segment);
    return GUARD_HELD;
}

void expiry_refresh_marks(struct storage *storage, int disk, struct hold_marks *marks)
{
    holds_lift_expired(storage);
    struct db *db;
    if ((marks->fresh && marks->disk == disk && marks->holds_lifted == storage->holds_lifted) ||
        index_borrow(&storage->index, &db, NULL) < 0)
        return;
    db_run(db,
           "UPDATE segments SET held = 0 WHERE disk = ?1 AND held = 1"
           " AND channel IN (SELECT channel FROM usage WHERE disk = ?1)",
           "i", disk);
    *marks = (struct hold_marks){.fresh = index_return(&storage->index, db, NULL) == 0,
                                 .disk = disk,
                                 .holds_lifted = storage->holds_lifted};
}

static bool has_footage(struct storage *storage, struct db *db, const char *channel, int64_t start,
                        int64_t end)
{
    bool is_pending = false;
    const struct pending_segment *pending;
    storage_lock(storage);
    TAILQ_FOREACH (pending, &storage->pending, link)
        is_pending |= pending_shows(pending, channel) && pending->info.start < end &&
                      pending->info.end > start;
    storage_unlock(storage);
    return is_pending || catalog_covers(db, channel, start, end);
}

static void delete_event(struct db *db, int64_t id)
{
    db_run(db, "DELETE FROM events WHERE id = ?", "l", id);
}

/* Any that this fails to delete are left to the sweep. */
static void forget_events(struct storage *storage, struct db *index,
                          const struct segment_info *gone)
{
    struct db *db;
    if (pool_begin(&storage->events.pool, &db, NULL) < 0)
        return;
    sqlite3_stmt *row =
        db_query(db, "SELECT id, start, stop" EVENTS_AROUND(EVERY_EVENT_TYPE) " AND end_sequence",
                 "tll", gone->channel, gone->start, gone->end);
    while (db_next(db, row)) {
        int64_t start = sqlite3_column_int64(row, 1), end = sqlite3_column_int64(row, 2);
        if (!has_footage(storage, index, gone->channel, start, MAX(end, start + 1)) &&
            !db_has_failed(index))
            delete_event(db, sqlite3_column_int64(row, 0));
    }
    pool_commit(&storage->events.pool, db, NULL);
}

void expiry_forget_notes(struct storage *storage, struct db *db, const struct segment_info *gone)
{
    const char *channel = gone->channel;
    forget_events(storage, db, gone);

    /* A clock that was set back leaves two recordings of one time. */
    if (has_footage(storage, db, channel, gone->start, gone->end))
        return;
    /* A second that two segments share goes with the later of them to go. */
    int64_t first = gone->start / SECOND * SECOND, last = gone->end / SECOND * SECOND;
    bool shares_first = has_footage(storage, db, channel, first, first + SECOND);
    bool shares_last = last == gone->end || has_footage(storage, db, channel, last, last + SECOND);
    activity_store_forget(db, channel, shares_first ? gone->start : first,
                          shares_last ? gone->end : last + SECOND);
}

/* An empty channel is any. */
static bool is_near_footage(struct db *db, const char *channel, int64_t start, int64_t end)
{
    sqlite3_stmt *row =
        db_query(db, "SELECT DISTINCT channel FROM usage WHERE ?1 IN (channel, '')", "t", channel);
    while (db_next(db, row))
        if (catalog_covers(db, db_text(row, 0), start - GAP_MARGIN, end + GAP_MARGIN))
            return true;
    return false;
}

/* Rows are id, stamp, channel, start and end, by id. Returns the id to go on from next time. */
static int64_t sweep_rows(struct db *index, struct db *db, sqlite3_stmt *row, int64_t horizon,
                          void (*delete)(struct db *db, int64_t id))
{
    int64_t id = 0;
    for (int i = 0; i < SWEEP_BATCH; i++) {
        if (!db_next(db, row))
            return 0;
        id = sqlite3_column_int64(row, 0);
        if (sqlite3_column_int64(row, 1) < horizon &&
            !is_near_footage(index, db_text(row, 2), sqlite3_column_int64(row, 3),
                             sqlite3_column_int64(row, 4)) &&
            !db_has_failed(index))
            delete (db, id);
    }
    /* Those after a young one are young too. */
    return sqlite3_column_int64(row, 1) < horizon ? id : 0;
}

static void delete_activity(struct db *db, int64_t id)
{
    db_run(db, "DELETE FROM activity WHERE id = ?", "l", id);
}

static void sweep_events(struct storage *storage, struct db *index, struct note_sweep *sweep,
                         int64_t horizon)
{
    /* A new index may not know all the footage yet: a disk can be away, or the archive down. */
    struct db *db;
    if (db_fact(index, "born_stamp", 0) >= horizon ||
        pool_begin(&storage->events.pool, &db, NULL) < 0)
        return;
    sqlite3_stmt *row = db_query(db,
                                 "SELECT id, stamp + stop - start, channel, start, stop"
                                 " FROM events WHERE id > ? AND +end_sequence ORDER BY id",
                                 "l", sweep->event);
    sweep->event = sweep_rows(index, db, row, horizon, delete_event);
    pool_commit(&storage->events.pool, db, NULL);
}

int expiry_sweep_notes(struct storage *storage, struct note_sweep *sweep, struct error *err)
{
    int64_t horizon =
        retention_clock_read(&storage->storage_db.retention_clock).reading - LONE_NOTE_AGE;
    struct db *db;
    int result = index_begin(&storage->index, &db, err);
    if (result < 0)
        return result;
    sweep_events(storage, db, sweep, horizon);
    sqlite3_stmt *activity = db_query(db,
                                      "SELECT id, stamp, channel, minute * ?2, (minute + 1) * ?2"
                                      " FROM activity WHERE id > ?1 ORDER BY id",
                                      "ll", sweep->activity, MINUTE);
    sweep->activity = sweep_rows(db, db, activity, horizon, delete_activity);
    return index_commit(&storage->index, db, err);
}
