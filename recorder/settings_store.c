#include "recorder/settings_store_private.h"

#include "recorder/settings_owner.h"

#include <stdlib.h>

#define CLOSE_TIMEOUT (5 * SECOND)

void settings_store_set_record(struct settings_store *store, const char *channel, json_t *record)
{
    if (!json_equal(record, json_object_get(store->saved.records, channel)))
        json_object_set_new(store->saved.unsaved, channel, json_true());
    if (record) {
        json_object_set_new(store->saved.records, channel, record);
    } else {
        json_object_del(store->saved.damaged, channel);
        json_object_del(store->saved.records, channel);
    }
}

void settings_store_follow_owners(struct settings_store *store)
{
    const char *channel;
    json_t *record;
    void *next;
    json_object_foreach_safe(store->saved.records, next, channel, record)
    {
        json_t *owner = json_object_get(store->owners, channel);
        settings_store_set_record(store, channel,
                                  owner_follow(record, channel, owner, store->configured_at));
    }
}

void settings_store_configure(struct settings_store *store, const struct recorder_config *config,
                              int64_t utc)
{
    json_t *owners = json_object();
    for (size_t i = 0; i < config->channel_count; i++)
        json_object_set_new(owners, config->channels[i].feed.id,
                            owner_of_channel(&config->channels[i]));
    pthread_mutex_lock(&store->lock);
    if (!store->owners)
        store->saved = saved_settings_read(store->state, store->state_dir);
    json_decref(store->owners);
    store->owners = owners;
    store->configured_at = utc;
    settings_store_follow_owners(store);
    pthread_mutex_unlock(&store->lock);
    worker_kick(&store->saver);
}

json_t *settings_store_get(struct settings_store *store, const char *channel)
{
    pthread_mutex_lock(&store->lock);
    json_t *settings = owner_take_settings(json_object_get(store->saved.records, channel));
    pthread_mutex_unlock(&store->lock);
    return settings;
}

void settings_store_put(struct settings_store *store, const char *channel, json_t *settings)
{
    pthread_mutex_lock(&store->lock);
    settings_store_set_record(store, channel,
                              owner_make_record(settings, json_object_get(store->owners, channel)));
    pthread_mutex_unlock(&store->lock);
    worker_kick(&store->saver);
}

void settings_store_confirm(struct settings_store *store, const char *channel)
{
    pthread_mutex_lock(&store->lock);
    if (json_object_del(store->saved.damaged, channel) == 0)
        json_object_set_new(store->saved.unsaved, channel, json_true());
    pthread_mutex_unlock(&store->lock);
    worker_kick(&store->saver);
}

bool settings_store_has_lost(struct settings_store *store, const char *channel)
{
    pthread_mutex_lock(&store->lock);
    bool lost = saved_settings_has_lost(&store->saved, channel);
    pthread_mutex_unlock(&store->lock);
    return lost;
}

bool settings_store_was_reread(struct settings_store *store)
{
    return atomic_exchange(&store->reread, false);
}

struct settings_store *settings_store_new(struct state *state, const char *state_dir,
                                          const struct storage_listener *listener)
{
    struct settings_store *store = xcalloc(1, sizeof(*store));
    store->state = state;
    store->state_dir = xstrdup(state_dir);
    store->listener = *listener;
    pthread_mutex_init(&store->saving, NULL);
    pthread_mutex_init(&store->lock, NULL);
    worker_start(&store->saver, "settings", settings_saver_main, store);
    return store;
}

bool settings_store_stop(struct settings_store *store)
{
    return worker_join(&store->saver, real_now() + CLOSE_TIMEOUT);
}

void settings_store_free(struct settings_store *store)
{
    if (!store)
        return;
    saved_settings_release(&store->saved);
    json_decref(store->owners);
    json_decref(store->copied);
    pthread_mutex_destroy(&store->saving);
    pthread_mutex_destroy(&store->lock);
    free(store->state_dir);
    free(store);
}
