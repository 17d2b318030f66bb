#include "storage/state/private.h"

#include <sodium.h>
#include <stdlib.h>
#include <string.h>

static const char *const migrations[] = {
    "CREATE TABLE settings (channel TEXT PRIMARY KEY, json TEXT NOT NULL) WITHOUT ROWID;"
    "CREATE TABLE secrets (name TEXT PRIMARY KEY, value BLOB NOT NULL) WITHOUT ROWID;"
    "CREATE TABLE accounts ("
    "  id INTEGER PRIMARY KEY AUTOINCREMENT,"
    "  kind INTEGER NOT NULL,"
    "  name TEXT NOT NULL COLLATE NOCASE,"
    "  hash TEXT NOT NULL,"
    "  role TEXT NOT NULL,"
    "  channels TEXT NOT NULL,"
    "  created INTEGER NOT NULL,"
    "  last_used INTEGER NOT NULL DEFAULT 0,"
    "  UNIQUE (kind, name));"
    "CREATE INDEX accounts_by_hash ON accounts (hash);"
    "CREATE TABLE sessions ("
    "  hash TEXT PRIMARY KEY,"
    "  account INTEGER NOT NULL REFERENCES accounts ON DELETE CASCADE,"
    "  renewed INTEGER NOT NULL);"
    "CREATE INDEX sessions_by_account ON sessions (account, renewed);"
    "CREATE TABLE audit ("
    "  id INTEGER PRIMARY KEY AUTOINCREMENT,"
    "  time INTEGER NOT NULL,"
    "  actor TEXT NOT NULL,"
    "  address TEXT NOT NULL,"
    "  action TEXT NOT NULL,"
    "  detail TEXT NOT NULL);",

    "CREATE TABLE login_addresses ("
    "  account INTEGER NOT NULL REFERENCES accounts ON DELETE CASCADE,"
    "  address TEXT NOT NULL,"
    "  time INTEGER NOT NULL,"
    "  PRIMARY KEY (account, address)) WITHOUT ROWID;"
    "INSERT INTO login_addresses"
    "  SELECT accounts.id, address, max(time) FROM audit JOIN accounts"
    "  ON kind = 0 AND name = substr(actor, length('user:') + 1)"
    "  WHERE action IN ('login', 'setup') AND time >= created GROUP BY accounts.id, address;",
};

static const struct db_schema schema = {migrations, ARRAY_LEN(migrations), .durable = true};

int state_open(struct state **state, const char *directory, struct clock *clock, struct error *err)
{
    if (sodium_init() < 0)
        return error_set(err, -EIO, "libsodium cannot start");

    struct db *db = NULL, *reader;
    char *path = xasprintf("%s/state.db", directory);
    int result = db_open(&db, path, &schema, err);
    if (result == 0)
        result = db_open(&reader, path, &schema, err);
    free(path);
    if (result < 0) {
        db_close(db);
        return result;
    }

    *state = xcalloc(1, sizeof(**state));
    (*state)->clock = clock;
    (*state)->db = db;
    (*state)->reader = reader;
    pthread_mutex_init(&(*state)->lock, NULL);
    pthread_mutex_init(&(*state)->reader_lock, NULL);
    return 0;
}

void state_close(struct state *state)
{
    if (!state)
        return;
    db_close(state->reader);
    db_close(state->db);
    pthread_mutex_destroy(&state->reader_lock);
    pthread_mutex_destroy(&state->lock);
    free(state);
}

struct db *state_borrow(struct state *state)
{
    pthread_mutex_lock(&state->lock);
    return state->db;
}

int state_release(struct state *state, struct error *err)
{
    int result = db_check(state->db, err);
    pthread_mutex_unlock(&state->lock);
    return result;
}

struct db *state_borrow_reader(struct state *state)
{
    pthread_mutex_lock(&state->reader_lock);
    return state->reader;
}

int state_release_reader(struct state *state, struct error *err)
{
    int result = db_check(state->reader, err);
    pthread_mutex_unlock(&state->reader_lock);
    return result;
}

struct db *state_begin(struct state *state)
{
    db_begin(state_borrow(state));
    return state->db;
}

int state_commit(struct state *state, struct error *err)
{
    int result = db_commit(state->db, err);
    pthread_mutex_unlock(&state->lock);
    return result;
}

void state_rollback(struct state *state)
{
    db_rollback(state->db);
    pthread_mutex_unlock(&state->lock);
}

int state_load_settings(struct state *state, const char *channel, char **json, struct error *err)
{
    struct db *db = state_borrow(state);
    sqlite3_stmt *row = db_query(db, "SELECT json FROM settings WHERE channel = ?", "t", channel);
    *json = db_next(db, row) ? xstrdup(db_text(row, 0)) : NULL;
    return state_release(state, err);
}

int state_save_settings(struct state *state, const char *channel, const char *json,
                        struct error *err)
{
    db_run(state_borrow(state), "REPLACE INTO settings VALUES (?, ?)", "tt", channel, json);
    return state_release(state, err);
}

/* Returns whether there is one. */
static int read_secret(struct state *state, const char *name, void *secret, size_t size,
                       struct error *err)
{
    struct db *db = state_borrow(state);
    sqlite3_stmt *row = db_query(db, "SELECT value FROM secrets WHERE name = ?", "t", name);
    bool found = db_next(db, row);
    bool fits = found && (size_t)sqlite3_column_bytes(row, 0) == size;
    if (fits)
        memcpy(secret, sqlite3_column_blob(row, 0), size);
    int result = state_release(state, err);
    if (found && !fits)
        return error_set(err, -EBADMSG, "the secret '%s' in state.db has the wrong size", name);
    return result < 0 ? result : found;
}

int state_secret(struct state *state, const char *name, void *secret, size_t size,
                 struct error *err)
{
    int result = read_secret(state, name, secret, size, err);
    if (result != 0)
        return MIN(result, 0);

    /* Another process may be making it too; both then read the one that was stored first. */
    randombytes_buf(secret, size);
    db_run(state_borrow(state), "INSERT OR IGNORE INTO secrets VALUES (?, ?)", "tb", name, secret,
           size);
    result = state_release(state, err);
    if (result == 0)
        result = read_secret(state, name, secret, size, err);
    return MIN(result, 0);
}
