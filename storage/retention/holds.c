#include "storage/retention/holds.h"

#include "common/array.h"
#include "storage/state/storage_db.h"

#include <inttypes.h>
#include <stdlib.h>

#define COLUMNS "id, channel, start, stop, created, user, note, expires"

static struct hold read_hold(sqlite3_stmt *row)
{
    struct hold hold = {
        .id = sqlite3_column_int64(row, 0),
        .start = sqlite3_column_int64(row, 2),
        .end = sqlite3_column_int64(row, 3),
        .created = sqlite3_column_int64(row, 4),
        .expires = sqlite3_column_int64(row, 7),
    };
    TEXT_COPY(hold.channel, db_text(row, 1));
    TEXT_COPY(hold.user, db_text(row, 5));
    TEXT_COPY(hold.note, db_text(row, 6));
    return hold;
}

/* Two different notes are two reasons to keep the footage, and each is lifted by itself. */
static bool adopt_twin(struct db *db, struct hold *hold)
{
    sqlite3_stmt *row = db_query(db,
                                 "SELECT " COLUMNS " FROM holds WHERE channel = ?1 AND start = ?2"
                                 " AND stop = ?3 AND (note IN (?4, '') OR ?4 = '')"
                                 " AND expires IS NULL ORDER BY note = ?4 DESC LIMIT 1",
                                 "tllt", hold->channel, hold->start, hold->end, hold->note);
    if (!db_next(db, row))
        return false;
    struct hold twin = read_hold(row);
    sqlite3_reset(row);
    if (!twin.note[0] && hold->note[0]) {
        TEXT_COPY(twin.note, hold->note);
        db_run(db, "UPDATE holds SET note = ? WHERE id = ?", "tl", twin.note, twin.id);
    }
    *hold = twin;
    return true;
}

int holds_add(struct holds *holds, struct hold *hold, struct error *err)
{
    if (hold->end <= hold->start)
        return error_set(err, -EINVAL, "a hold must end after it starts");
    hold->created = clock_utc(holds->clock);

    pthread_mutex_lock(&holds->deleting);
    struct db *db = storage_db_borrow(holds->storage_db);
    bool known = !hold->expires && adopt_twin(db, hold);
    bool full = !known && db_integer(db, 0, "SELECT count(*) FROM holds", "") >= HOLDS_MOST;
    if (!known && !full) {
        db_run(db, "INSERT INTO holds VALUES (NULL, ?, ?, ?, ?, ?, ?, nullif(?, 0))", "tlllttl",
               hold->channel, hold->start, hold->end, hold->created, hold->user, hold->note,
               hold->expires);
        hold->id = db_last_id(db);
    }
    int result = storage_db_return(holds->storage_db, err);
    pthread_mutex_unlock(&holds->deleting);
    return full ? error_set(err, -E2BIG, "there are %d holds already: remove some", HOLDS_MOST)
                : result;
}

int holds_remove(struct holds *holds, int64_t id, struct error *err)
{
    pthread_mutex_lock(&holds->deleting);
    int removed =
        db_run(storage_db_borrow(holds->storage_db), "DELETE FROM holds WHERE id = ?", "l", id);
    int result = storage_db_return(holds->storage_db, err);
    holds->lifted += removed;
    pthread_mutex_unlock(&holds->deleting);
    return result < 0 || removed ? result
                                 : error_set(err, -ENOENT, "there is no hold %" PRId64, id);
}

void holds_lift_expired(struct holds *holds)
{
    int64_t now = clock_utc(holds->clock);
    struct db *db = storage_db_borrow(holds->storage_db);
    /* Reading first avoids a write in every round of retention. */
    if (db_integer(db, 0, "SELECT 1 FROM holds WHERE expires <= ?", "l", now))
        holds->lifted += db_run(db, "DELETE FROM holds WHERE expires <= ?", "l", now);
    storage_db_return(holds->storage_db, NULL);
}

int holds_page(struct holds *holds, const char *channels, struct hold_place after, int limit,
               struct hold **list, struct error *err)
{
    *list = NULL;
    int count = 0;
    struct db *db = storage_db_borrow(holds->storage_db);
    sqlite3_stmt *row =
        db_query(db,
                 "SELECT " COLUMNS " FROM holds WHERE (start, id) > (?2, ?3) AND"
                 " (?1 IS NULL OR instr(',' || ?1 || ',', ',' || channel || ','))"
                 " AND (expires IS NULL OR expires > ?5) ORDER BY start, id LIMIT ?4",
                 "tllil", channels, after.start, after.id, limit, clock_utc(holds->clock));
    while (db_next(db, row))
        ARRAY_APPEND(*list, count, read_hold(row));
    int result = storage_db_return(holds->storage_db, err);
    if (result == 0)
        return count;
    free(*list);
    *list = NULL;
    return result;
}
