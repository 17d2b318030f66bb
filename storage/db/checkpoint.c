#include "storage/db/checkpoint.h"

#include "common/util.h"

#define PAGES_BETWEEN_CHECKPOINTS 200

/* A connection cannot checkpoint inside its own transaction, so a second one holds the lock. */
void checkpoint_now(sqlite3 *handle)
{
    int moved = 0;
    sqlite3_file_control(handle, NULL, SQLITE_FCNTL_HAS_MOVED, &moved);
    if (moved)
        return;
    sqlite3 *guard = NULL;
    int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX;
    if (sqlite3_open_v2(sqlite3_db_filename(handle, "main"), &guard, flags, NULL) == SQLITE_OK &&
        sqlite3_exec(guard, "BEGIN IMMEDIATE", NULL, NULL, NULL) == SQLITE_OK)
        sqlite3_wal_checkpoint(handle, NULL);
    sqlite3_close(guard);
}

static int after_commit(void *context UNUSED, sqlite3 *handle, const char *name UNUSED, int pages)
{
    if (pages >= PAGES_BETWEEN_CHECKPOINTS)
        checkpoint_now(handle);
    return SQLITE_OK;
}

void checkpoint_when_due(sqlite3 *handle)
{
    sqlite3_wal_hook(handle, after_commit, NULL);
}
