#include "storage/state/audit.h"

#include "storage/state/private.h"

int audit_add(struct state *state, const struct audit_entry *entry, struct error *err)
{
    struct audit_entry clean = *entry;
    if (!clean.time)
        clean.time = clock_utc(state->clock);
    text_sanitize(clean.actor);
    text_sanitize(clean.detail);

    struct db *db = state_begin(state);
    db_run(db, "INSERT INTO audit (time, actor, address, action, detail) VALUES (?, ?, ?, ?, ?)",
           "ltttt", clean.time, clean.actor, clean.address, clean.action, clean.detail);
    db_run(db, "DELETE FROM audit WHERE id <= ?", "l", db_last_id(db) - AUDIT_KEPT);
    return state_commit(state, err);
}

int audit_list(struct state *state, int64_t before, struct audit_entry *entries, int limit,
               struct error *err)
{
    struct db *db = state_borrow_reader(state);
    sqlite3_stmt *row = db_query(db,
                                 "SELECT id, time, actor, address, action, detail FROM audit "
                                 "WHERE id < ? ORDER BY id DESC LIMIT ?",
                                 "li", before, limit);
    int count = 0;
    while (db_next(db, row)) {
        struct audit_entry *entry = &entries[count++];
        entry->id = sqlite3_column_int64(row, 0);
        entry->time = sqlite3_column_int64(row, 1);
        TEXT_COPY(entry->actor, db_text(row, 2));
        TEXT_COPY(entry->address, db_text(row, 3));
        TEXT_COPY(entry->action, db_text(row, 4));
        TEXT_COPY(entry->detail, db_text(row, 5));
    }
    int result = state_release_reader(state, err);
    return result < 0 ? result : count;
}
