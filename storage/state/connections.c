/* The two connections to state.db, and what replaces them while the file cannot be used. */
#include "storage/state/private.h"

#include <sodium.h>
#include <stdlib.h>
#include <unistd.h>

#define LONGEST_LOCK (8 * SECOND)

static int connect_both(const char *path, struct db **writer, struct db **reader, struct error *err)
{
    int result = db_open(writer, path, &state_schema, err);
    if (result == 0 && (result = db_open(reader, path, &state_schema, err)) < 0)
        db_close(*writer);
    return result;
}

static int open_state(struct state **opened, const char *directory, struct clock *clock,
                      bool anyway, struct error *err)
{
    if (sodium_init() < 0)
        return error_set(err, -EIO, "libsodium cannot start");
    char *path = xasprintf("%s/state.db", directory);
    struct db *writer = NULL, *reader = NULL;
    int result = connect_both(path, &writer, &reader, err);
    if (result < 0 && (!anyway || result == -EPROTO)) {
        free(path);
        return result;
    }
    if (result < 0) {
        writer = db_open_empty(path);
        if (result == -EBADMSG || db_open_copy(&reader, path, &state_schema, NULL) < 0)
            reader = db_open_empty(path);
    }
    struct state *state = *opened = xcalloc(1, sizeof(*state));
    state->clock = clock;
    state->path = path;
    state->failure = result;
    state->stand_in = result < 0;
    state->writer = (struct state_connection){PTHREAD_MUTEX_INITIALIZER, writer};
    state->reader = (struct state_connection){PTHREAD_MUTEX_INITIALIZER, reader};
    return 0;
}

int state_open(struct state **state, const char *directory, struct clock *clock, struct error *err)
{
    return open_state(state, directory, clock, false, err);
}

int state_open_anyway(struct state **state, const char *directory, struct clock *clock,
                      struct error *err)
{
    return open_state(state, directory, clock, true, err);
}

void state_close(struct state *state)
{
    if (!state)
        return;
    db_close(state->reader.db);
    db_close(state->writer.db);
    free(state->path);
    free(state);
}

static struct db *borrow(struct state_connection *connection)
{
    pthread_mutex_lock(&connection->lock);
    return connection->db;
}

/* Anyone who tries to log in sees the message, so it has no path in it. */
static int give_back(struct state *state, struct state_connection *connection, int result,
                     struct error *err)
{
    if (result == -EBUSY && !state->locked_since)
        state->locked_since = real_now();
    if (result < 0 && result != -EEXIST && result != -EBUSY) {
        if (!state->stand_in)
            state->failure = result;
        result = error_set(err, -ENODEV,
                           "the file state.db, which holds users and settings, %s. Recording does "
                           "not need it. The log of dvrd says what to do",
                           state->failure == -EBADMSG  ? "is damaged"
                           : state->failure == -ENOSPC ? "is on a full disk"
                                                       : "is read-only or on a failing disk");
    }
    pthread_mutex_unlock(&connection->lock);
    return result;
}

struct db *state_borrow(struct state *state)
{
    return borrow(&state->writer);
}

int state_release(struct state *state, struct error *err)
{
    return give_back(state, &state->writer, db_check(state->writer.db, err), err);
}

struct db *state_borrow_reader(struct state *state)
{
    return borrow(&state->reader);
}

int state_release_reader(struct state *state, struct error *err)
{
    return give_back(state, &state->reader, db_check(state->reader.db, err), err);
}

struct db *state_begin(struct state *state)
{
    struct db *db = state_borrow(state);
    db_begin(db);
    return db;
}

int state_commit(struct state *state, struct error *err)
{
    return give_back(state, &state->writer, db_commit(state->writer.db, err), err);
}

void state_rollback(struct state *state)
{
    db_rollback(state->writer.db);
    pthread_mutex_unlock(&state->writer.lock);
}

/* Checks all of a file that was damaged, and then tries a write. */
static int try_out(struct state *state, struct db *db, struct error *err)
{
    if (state->failure == -EBADMSG &&
        !db_integer(db, 0, "SELECT quick_check = 'ok' FROM pragma_quick_check", ""))
        return error_set(err, -EBADMSG, "%s fails its check", state->path);
    db_begin(db);
    db_run(db, "REPLACE INTO secrets VALUES ('trial', '')", "");
    db_run(db, "DELETE FROM secrets WHERE name = 'trial'", "");
    return db_commit(db, err);
}

static void replace(struct state_connection *connection, struct db *db)
{
    db_close(borrow(connection));
    connection->db = db;
    pthread_mutex_unlock(&connection->lock);
}

/* It does not wait for the writer, which others may keep for as long as the file is locked. */
static int check_lock(struct state *state, struct error *err)
{
    if (pthread_mutex_trylock(&state->writer.lock) == 0) {
        bool locked = db_is_locked(state->writer.db);
        if (!locked)
            state->locked_since = 0;
        give_back(state, &state->writer, locked ? -EBUSY : 0, NULL);
    }
    int64_t since = state->locked_since;
    if (since && real_now() - since >= LONGEST_LOCK)
        return error_set(err, -EBUSY, "another program keeps %s locked: close that program",
                         state->path);
    return 0;
}

int state_recover(struct state *state, struct error *err)
{
    /* A change of mode does not harm a file that is open, but a read-only disk does. */
    if (!state->failure && access(state->path, W_OK) < 0 && (errno == EROFS || errno == EPERM))
        state->failure = -EROFS;
    if (!state->failure)
        return check_lock(state, err);
    struct db *writer = NULL, *reader = NULL;
    int result = connect_both(state->path, &writer, &reader, err);
    if (result == 0 && (result = try_out(state, writer, err)) < 0) {
        db_close(reader);
        db_close(writer);
    }
    if (result == -EBADMSG)
        return error_prefix(err, result,
                            "state.db is damaged, so logins fail; stop dvrd, move state.db* away, "
                            "and restore a backup or add the users again");
    if (result < 0)
        return error_prefix(err, result,
                            "nobody can log in or save settings; check the disk of state_dir");
    replace(&state->writer, writer);
    replace(&state->reader, reader);
    state->stand_in = false;
    state->failure = 0;
    return 1;
}
