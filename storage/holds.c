#include "storage/holds.h"

#include "storage/core.h"

#include <inttypes.h>
#include <stdlib.h>

int holds_add(struct storage *storage, struct hold *hold, struct error *err)
{
    if (hold->end <= hold->start)
        return error_set(err, -EINVAL, "a hold must end after it starts");
    hold->created = clock_utc(storage->clock);

    pthread_mutex_lock(&storage->deleting);
    struct db *db = ledger_borrow(&storage->ledger);
    bool full = db_integer(db, 0, "SELECT count(*) FROM holds", "") >= HOLDS_MOST;
    if (!full)
        db_run(db, "INSERT INTO holds VALUES (NULL, ?, ?, ?, ?, ?, ?)", "tllltt", hold->channel,
               hold->start, hold->end, hold->created, hold->user, hold->note);
    hold->id = db_last_id(db);
    int result = ledger_return(&storage->ledger, err);
    pthread_mutex_unlock(&storage->deleting);
    return full ? error_set(err, -E2BIG, "there are %d holds already: remove some", HOLDS_MOST)
                : result;
}

int holds_remove(struct storage *storage, int64_t id, struct error *err)
{
    pthread_mutex_lock(&storage->deleting);
    int removed =
        db_run(ledger_borrow(&storage->ledger), "DELETE FROM holds WHERE id = ?", "l", id);
    int result = ledger_return(&storage->ledger, err);
    storage->holds_lifted += removed;
    pthread_mutex_unlock(&storage->deleting);
    return result < 0 || removed ? result
                                 : error_set(err, -ENOENT, "there is no hold %" PRId64, id);
}

int holds_list(struct storage *storage, const char *channel, struct hold **holds, struct error *err)
{
    *holds = NULL;
    int count = 0;
    struct db *db = ledger_borrow(&storage->ledger);
    sqlite3_stmt *row = db_query(db,
                                 "SELECT id, channel, start, stop, created, user, note FROM holds"
                                 " WHERE ?1 IS NULL OR channel = ?1 ORDER BY start, id",
                                 "t", channel);
    while (db_next(db, row)) {
        *holds = xreallocarray(*holds, count + 1, sizeof(**holds));
        struct hold *hold = &(*holds)[count++];
        *hold = (struct hold){
            .id = sqlite3_column_int64(row, 0),
            .start = sqlite3_column_int64(row, 2),
            .end = sqlite3_column_int64(row, 3),
            .created = sqlite3_column_int64(row, 4),
        };
        TEXT_COPY(hold->channel, db_text(row, 1));
        TEXT_COPY(hold->user, db_text(row, 5));
        TEXT_COPY(hold->note, db_text(row, 6));
    }
    int result = ledger_return(&storage->ledger, err);
    if (result == 0)
        return count;
    free(*holds);
    *holds = NULL;
    return result;
}
