/*
 * Which camera a channel's saved settings belong to. A record holds the settings, a hash of the
 * source that they were made for, and the time when the channel left the config, if it has.
 */
#pragma once

#include "recorder/config.h"

/* How long a channel can be out of the config, and come back with all its settings. */
#define SETTINGS_GRACE_DAYS 30

/* A new string that tells cameras apart. A new password does not change it. */
json_t *owner_of_channel(const struct channel_config *channel);

/* Both return a new object. Their arguments are lent, and record may be NULL. */
json_t *owner_make_record(json_t *settings, json_t *owner);
json_t *owner_take_settings(json_t *record);

/*
 * What a record becomes, now that its channel has this owner, or NULL for one that is not in the
 * config: a new object, or NULL if it is to be deleted. Logs what the user should know.
 */
json_t *owner_follow(json_t *record, const char *channel, json_t *owner, int64_t utc);
