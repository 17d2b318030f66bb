/*
 * Adds to the audit log for the event loop, which cannot wait for the disk. Entries that state.db
 * cannot take are kept in memory, and written when it works again. Main thread only.
 */
#pragma once

#include "storage/state/audit.h"

struct audit_write;
struct audit_writer;
struct event_base;

struct audit_writer *audit_writer_new(struct event_base *loop, struct state *state);
/* Writes what is left. False if the disk does not answer: state must then stay. Takes NULL. */
bool audit_writer_close(struct audit_writer *writer);

/*
 * Copies entry. The result is for audit_write_notify(), and valid until the first try is over. It
 * is NULL if too many entries are waiting, which is logged.
 */
struct audit_write *audit_writer_add(struct audit_writer *writer, const struct audit_entry *entry);
/* Has the loop call tried after the first try, even if that failed. NULL cancels. Takes NULL. */
void audit_write_notify(struct audit_write *write, void (*tried)(void *context), void *context);
