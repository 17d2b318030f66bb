/* What the config file says about devices and channels. */
#pragma once

#include "hw/config.h"

#include <jansson.h>

#define CHANNELS_MAX   256
#define DEVICES_MAX    64
#define TIME_ZONE_SIZE 64

struct channel_config {
    struct feed_config feed;     /* feed.id is the channel's id */
    struct device_config device; /* a copy of its [device] section, or one made for its source */
    json_t *settings;            /* those that the file sets, in the API's form; never NULL */
};

struct recorder_config {
    char time_zone[TIME_ZONE_SIZE]; /* the site's; the process's TZ is set to the same */
    struct device_config *devices;  /* the [device] sections */
    size_t device_count;
    struct channel_config *channels;
    size_t channel_count;
};
