#include "storage/state/shares.h"

#include "storage/state/private.h"

#include <inttypes.h>

/* A download that began in time may finish, which it cannot without its row. */
#define KEPT_AFTER_EXPIRY DAY

int share_add(struct state *state, struct share *share, struct error *err)
{
    struct db *db = state_begin(state);
    db_run(db, "DELETE FROM shares WHERE expires < ?", "l", share->created - KEPT_AFTER_EXPIRY);
    if (db_integer(db, 0, "SELECT count(*) FROM shares WHERE account = ?", "l", share->account) >=
        SHARES_PER_ACCOUNT) {
        state_rollback(state);
        return error_set(err, -E2BIG,
                         "this account has %d links already: withdraw some, or let them expire",
                         SHARES_PER_ACCOUNT);
    }
    db_run(db, "INSERT INTO shares VALUES (NULL, ?, ?, ?, ?, ?)", "llllt", share->account,
           share->created, share->expires, share->hold, share->target);
    share->id = db_last_id(db);
    return state_commit(state, err);
}

/* The expiry must match too, because an older copy of state.db would give the same ids again. */
int share_check(struct state *state, int64_t id, int64_t expires, struct error *err)
{
    bool found = db_integer(state_borrow_reader(state), 0,
                            "SELECT 1 FROM shares WHERE id = ? AND expires = ?", "ll", id, expires);
    int result = state_release_reader(state, err);
    return result < 0 || found ? result : error_set(err, -EACCES, "the link has been withdrawn");
}

int share_remove(struct state *state, int64_t id, int64_t account, int64_t *hold, struct error *err)
{
    struct db *db = state_begin(state);
    *hold = db_integer(db, 0, "SELECT hold FROM shares WHERE id = ?", "l", id);
    int removed =
        db_run(db, "DELETE FROM shares WHERE id = ? AND ? IN (0, account)", "ll", id, account);
    int result = state_commit(state, err);
    return result < 0 || removed ? result
                                 : error_set(err, -ENOENT, "there is no link %" PRId64, id);
}

int share_list(struct state *state, const struct share_filter *filter,
               void (*visit)(void *context, const struct share *share), void *context,
               struct error *err)
{
    struct db *db = state_borrow(state);
    sqlite3_stmt *row =
        db_query(db,
                 "SELECT shares.id, account, shares.created, expires, hold, target, name"
                 " FROM shares CROSS JOIN accounts ON accounts.id = account"
                 " WHERE ? IN (0, account) AND +expires > ? AND shares.id < ?"
                 " ORDER BY shares.id DESC LIMIT ?",
                 "llli", filter->account, filter->now, filter->before, filter->limit);
    while (db_next(db, row))
        visit(context, &(struct share){.id = sqlite3_column_int64(row, 0),
                                       .account = sqlite3_column_int64(row, 1),
                                       .created = sqlite3_column_int64(row, 2),
                                       .expires = sqlite3_column_int64(row, 3),
                                       .hold = sqlite3_column_int64(row, 4),
                                       .target = db_text(row, 5),
                                       .maker = db_text(row, 6)});
    return state_release(state, err);
}
