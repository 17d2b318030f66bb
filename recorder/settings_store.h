/*
 * Keeps channels' settings in memory. A thread saves them and checks state.db. Only the calls that
 * say so wait for the disk.
 */
#pragma once

#include "recorder/config.h"
#include "storage/state/state.h"
#include "storage/storage.h"

struct settings_store;

/* The listener is told of the faults of SOURCE_STATE and SOURCE_SETTINGS. It is copied. */
struct settings_store *settings_store_new(struct state *state, const char *state_dir,
                                          const struct storage_listener *listener);
/* Saves what is left. False if the disk does not answer: then it must not be freed. */
bool settings_store_stop(struct settings_store *store);
/* Takes NULL. */
void settings_store_free(struct settings_store *store);

/* Says which channels there are now. The first call waits while the settings are read. */
void settings_store_configure(struct settings_store *store, const struct recorder_config *config,
                              int64_t utc);

/* A new object, perhaps empty. */
json_t *settings_store_get(struct settings_store *store, const char *channel);
/* settings is lent. */
void settings_store_put(struct settings_store *store, const char *channel, json_t *settings);
/* A person has looked at the channel's settings, so they may replace ones that are damaged. */
void settings_store_confirm(struct settings_store *store, const char *channel);
/* Whether the channel may have had settings that cannot be read, and that have no copy. */
bool settings_store_has_lost(struct settings_store *store, const char *channel);
/* True once after state.db has come back, when any channel's settings may be different. */
bool settings_store_was_reread(struct settings_store *store);

/* Waits until all that was put is on disk. Any thread. */
int settings_store_flush(struct settings_store *store, struct error *err);
