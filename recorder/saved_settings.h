/*
 * Channels' settings on disk. They are rows of state.db, and settings.json beside it is their last
 * good copy, so that privacy masks survive damage to either. Every call may wait for the disk.
 */
#pragma once

#include "storage/state/state.h"

#include <jansson.h>

/* Each object has channels' ids as its keys. */
struct saved_settings {
    json_t *records;
    json_t *damaged; /* rows that cannot be read: true if the copy is used instead, false if not */
    json_t *unsaved; /* those whose row differs from their record */
    bool unknown;    /* neither state.db nor the copy can be read */
};

struct saved_settings saved_settings_read(struct state *state, const char *state_dir);
void saved_settings_release(struct saved_settings *saved);

static inline bool saved_settings_has_lost(const struct saved_settings *saved, const char *channel)
{
    return saved->unknown || json_is_false(json_object_get(saved->damaged, channel));
}

int saved_settings_write_copy(const char *state_dir, json_t *records, struct error *err);
