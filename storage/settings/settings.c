#include "storage/settings/settings.h"

#include <stdio.h>
#include <string.h>

static void trim_slashes(char *path)
{
    for (size_t length = strlen(path); length > 1 && path[length - 1] == '/';)
        path[--length] = '\0';
}

void settings_adopt(struct storage_settings *settings, const struct storage_config *config)
{
    struct storage_config *own = &settings->config;
    char state_dir[STORAGE_PATH_SIZE];
    TEXT_COPY(state_dir, own->state_dir);
    *own = *config;
    TEXT_COPY(own->state_dir, state_dir);

    if (!own->sync_interval)
        own->sync_interval = SYNC_INTERVAL_DEFAULT;
    if (!own->segment_duration)
        own->segment_duration = SEGMENT_DURATION_DEFAULT;
    if (own->volume_count == 0) {
        struct volume_config *volume = &own->volumes[own->volume_count++];
        *volume = (struct volume_config){.id = "default", .min_free = MIN_FREE_AUTOMATIC};
        snprintf(volume->path, sizeof(volume->path), "%s/video", state_dir);
    }
    /* The path is what storage.db knows a disk's place by. */
    for (int i = 0; i < own->volume_count; i++)
        trim_slashes(own->volumes[i].path);
    trim_slashes(own->archive.endpoint);
    trim_slashes(own->archive.prefix);
}

const struct channel_storage_config *settings_of_channel(const struct storage_settings *settings,
                                                         const char *channel)
{
    static const struct channel_storage_config none;
    for (int i = 0; i < settings->config.channel_count; i++)
        if (strcmp(settings->config.channels[i].id, channel) == 0)
            return &settings->config.channels[i];
    const struct channel_storage_config *former =
        known_limits_of_channel(&settings->known_limits, channel);
    return former ? former : &none;
}
