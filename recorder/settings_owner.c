#include "recorder/settings_owner.h"

#include "common/log.h"
#include "recorder/settings.h"

#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#define OWNER   "source_hash"
#define REMOVED "removed_at"
/* Short, so that it tells nothing about a secret in a URL. */
#define HASH_BYTES 4

json_t *owner_of_channel(const struct channel_config *channel)
{
    const char *location = channel->device.location, *login_end = strrchr(location, '@');
    const char *scheme_end = strstr(location, "://");
    const char *place = !scheme_end ? location : login_end ? login_end + 1 : scheme_end + 3;
    char *source = xasprintf("%s/%d/%s", place[0] ? place : channel->device.id,
                             channel->feed.number, channel->feed.input);
    uint8_t hash[crypto_hash_sha256_BYTES];
    char hex[2 * HASH_BYTES + 1];
    crypto_hash_sha256(hash, (const uint8_t *)source, strlen(source));
    free(source);
    return json_string(sodium_bin2hex(hex, sizeof(hex), hash, HASH_BYTES));
}

json_t *owner_make_record(json_t *settings, json_t *owner)
{
    json_t *record = owner_take_settings(settings);
    json_object_set_new(record, OWNER, json_deep_copy(owner));
    return record;
}

json_t *owner_take_settings(json_t *record)
{
    json_t *settings = record ? json_deep_copy(record) : json_object();
    json_object_del(settings, OWNER);
    json_object_del(settings, REMOVED);
    return settings;
}

/* Privacy masks are never deleted: a camera that comes back must not show what they hid. */
static json_t *follow_absence(json_t *record, const char *channel, int64_t utc)
{
    json_t *removed = json_object_get(record, REMOVED);
    if (!removed) {
        log_info("channel %s has left the config; its settings are deleted in %d days, unless "
                 "it comes back with the same source",
                 channel, SETTINGS_GRACE_DAYS);
        record = json_deep_copy(record);
        json_object_set_new(record, REMOVED, json_integer(utc));
        return record;
    }
    if (json_integer_value(removed) > utc - SETTINGS_GRACE_DAYS * DAY)
        return json_incref(record);
    json_t *masks = json_object_get(record, SETTING_PRIVACY_MASKS);
    if (json_array_size(masks) == 0)
        return NULL;
    return json_pack("{s:O, s:O, s:O*}", SETTING_PRIVACY_MASKS, masks, REMOVED, removed, OWNER,
                     json_object_get(record, OWNER));
}

json_t *owner_follow(json_t *record, const char *channel, json_t *owner, int64_t utc)
{
    if (!owner)
        return follow_absence(record, channel, utc);

    json_t *earlier = json_object_get(record, OWNER);
    bool returning = json_object_get(record, REMOVED);
    bool differs = earlier && !json_equal(earlier, owner);
    if (returning && differs) {
        log_warning("channel %s is back with another source, so it starts with the default "
                    "settings and no privacy masks",
                    channel);
        return NULL;
    }
    if (differs)
        log_warning("channel %s has another source, and keeps its settings: check its privacy "
                    "masks and zones",
                    channel);
    else if (returning)
        log_info("channel %s is back, and has its earlier settings", channel);
    return owner_make_record(record, owner);
}
