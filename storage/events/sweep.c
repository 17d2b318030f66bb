#include "storage/events/sweep.h"

#include "storage/index/catalog.h"

#define LONE_NOTE_AGE (30 * DAY)
/* An event that explains a gap stays for as long as the footage on either side. */
#define GAP_MARGIN  MINUTE
#define SWEEP_BATCH 256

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
                          const char *delete_sql)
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
            db_run(db, delete_sql, "l", id);
    }
    /* Rows are in order of age, so start again after one that is too new. */
    return sqlite3_column_int64(row, 1) < horizon ? id : 0;
}

static void sweep_events(struct event_store *store, struct db *index, struct note_sweep *sweep,
                         int64_t horizon)
{
    /* A new index may not know all the footage yet: a disk can be away, or the archive down. */
    if (db_fact(index, "born_stamp", 0) >= horizon || db_has_failed(index))
        return;
    struct db *db = pool_begin(&store->pool);
    sqlite3_stmt *row = db_query(db,
                                 "SELECT id, stamp + stop - start, channel, start, stop"
                                 " FROM events WHERE id > ? AND +end_sequence ORDER BY id",
                                 "l", sweep->event);
    sweep->event = sweep_rows(index, db, row, horizon, "DELETE FROM events WHERE id = ?");
    pool_commit(&store->pool, db, NULL);
}

int sweep_notes(struct event_store *store, struct note_sweep *sweep, struct error *err)
{
    int64_t horizon =
        retention_clock_read(&store->storage_db->retention_clock).reading - LONE_NOTE_AGE;
    struct db *db = index_begin(store->index);
    sweep_events(store, db, sweep, horizon);
    sqlite3_stmt *activity = db_query(db,
                                      "SELECT id, stamp, channel, minute * ?2, (minute + 1) * ?2"
                                      " FROM activity WHERE id > ?1 ORDER BY id",
                                      "ll", sweep->activity, MINUTE);
    sweep->activity = sweep_rows(db, db, activity, horizon, "DELETE FROM activity WHERE id = ?");
    return index_commit(store->index, db, err);
}
