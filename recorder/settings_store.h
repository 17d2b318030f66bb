/* Keeps channels' settings in state.db, without making the main thread wait for the disk. */
#pragma once

#include "storage/state/audit.h"

#include <jansson.h>

struct settings_store;

struct settings_store *settings_store_new(struct state *state);
/* Saves what is left. */
void settings_store_free(struct settings_store *store);

/* What was last put, or else what is stored: a new object, perhaps empty. This one may wait. */
json_t *settings_store_get(struct settings_store *store, const char *channel);
/* settings is lent. */
void settings_store_put(struct settings_store *store, const char *channel, json_t *settings);

/* Adds a copy of entry to the audit log, likewise in the background. */
void settings_store_audit(struct settings_store *store, const struct audit_entry *entry);

/* Waits until all that was put is on disk. Any thread. */
int settings_store_flush(struct settings_store *store, struct error *err);

/* What state holds for a channel, as a new object; an empty one, logged, if it cannot be read. */
json_t *settings_load(struct state *state, const char *channel);
