/* How long footage will be kept, if each channel goes on recording at its recent rate. */
#pragma once

#include "common/util.h"

struct volumes;

enum retention_limit {
    LIMIT_NONE,
    LIMIT_MAX_AGE,
    LIMIT_MAX_SIZE, /* the volume's */
    LIMIT_CHANNEL_MAX_SIZE,
    LIMIT_DISK,
};

/* "max_age", "max_size", "channel_max_size" or "disk"; NULL for LIMIT_NONE. */
const char *retention_limit_name(enum retention_limit limit);

/* Of footage without events. */
struct channel_forecast {
    char channel[ID_SIZE];
    int64_t duration;
    enum retention_limit limit; /* the one that decides */
    char volume[ID_SIZE];       /* whose limit that is; empty if it is the channel's own */
    int64_t max_age;            /* what the config asks for, or 0 */
};

struct forecast {
    bool recording;                   /* some footage is reaching a disk just now */
    struct channel_forecast shortest; /* all zero if there are no channels below */
    int channel_count;
    struct channel_forecast channels[]; /* those that have a known rate, and a working volume */
};

/* Touches no disk. The caller frees it. */
struct forecast *forecast_make(struct volumes *volumes);
