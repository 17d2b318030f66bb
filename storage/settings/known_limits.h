/*
 * The retention limits that the config last set, kept in storage.db. They show what has changed,
 * also across a restart. They also keep a removed channel's limits in force.
 */
#pragma once

#include "storage/settings/config.h"
#include "storage/state/storage_db.h"

struct section_limits {
    char kind[8];                         /* "storage", "channel" or "archive" */
    struct channel_storage_config config; /* its id and retention */
    int64_t min_free;
    bool removed; /* only a channel is remembered then */
};

/* Under the volumes' lock. */
struct known_limits {
    struct section_limits *sections; /* a channel or an archive only if it has had limits */
    int count;
    bool unsaved;
    struct queue *changes; /* of struct retention_change */
};

int known_limits_load(struct known_limits *known, struct storage_db *storage_db, struct error *err);
/* Safe if it was never loaded. */
void known_limits_close(struct known_limits *known);

/* Takes the limits of a config, and queues what has changed. Returns whether anything has. */
bool known_limits_update(struct known_limits *known, const struct storage_config *config);
/* NULL if it has had none. */
const struct channel_storage_config *known_limits_of_channel(const struct known_limits *known,
                                                             const char *channel);

/* Saves them if they have changed. Takes the lock itself, and may block. */
void known_limits_save(struct known_limits *known, struct storage_db *storage_db,
                       pthread_mutex_t *lock);
