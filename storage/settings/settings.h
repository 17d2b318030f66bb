/* The config that storage works by just now. Under the lock of struct volumes. */
#pragma once

#include "storage/settings/known_limits.h"

struct storage_settings {
    struct storage_config config;
    struct known_limits known_limits;
};

/* Takes a config, except its state_dir, and fills in its defaults. */
void settings_adopt(struct storage_settings *settings, const struct storage_config *config);
/* Never NULL. A channel that has left the config keeps the limits that it had. */
const struct channel_storage_config *settings_of_channel(const struct storage_settings *settings,
                                                         const char *channel);
