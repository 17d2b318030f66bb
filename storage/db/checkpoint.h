/*
 * Copies SQLite's log into its database, with every writer locked out meanwhile. Before 3.51.3, a
 * commit that meets the start of another connection's checkpoint can be lost, and the file
 * corrupted: https://sqlite.org/wal.html#walresetbug
 *
 * The lock is SQLite's own, so it also covers other processes, such as `dvrd user`.
 */
#pragma once

#include <sqlite3.h>

/* In place of SQLite's automatic checkpoints. */
void checkpoint_when_due(sqlite3 *handle);
/* Outside any transaction. Does nothing if somebody is writing: their commit does it. */
void checkpoint_now(sqlite3 *handle);
