#include "recorder/settings_store.h"

#include "common/log.h"
#include "common/queue.h"
#include "common/thread.h"

#include <stdlib.h>

#define RETRY_INTERVAL (5 * SECOND)
#define MAX_AUDITS     256

struct settings_store {
    struct state *state;
    pthread_t thread;
    struct queue *bell, *audits;
    pthread_mutex_t saving; /* held for a whole flush, so that saves keep their order */
    pthread_mutex_t lock;
    json_t *unsaved; /* channel: its settings as text */
};

json_t *settings_load(struct state *state, const char *channel)
{
    char *text = NULL;
    struct error err = {"they are not a JSON object"};
    int status = state_load_settings(state, channel, &text, &err);
    json_t *settings = status < 0 ? NULL : json_loads(text ? text : "{}", 0, NULL);
    free(text);
    if (json_is_object(settings))
        return settings;
    log_error("channel %s: cannot read its saved settings: %s", channel, err.message);
    json_decref(settings);
    return json_object();
}

json_t *settings_store_get(struct settings_store *store, const char *channel)
{
    pthread_mutex_lock(&store->lock);
    const char *text = json_string_value(json_object_get(store->unsaved, channel));
    json_t *settings = text ? must(json_loads(text, 0, NULL)) : NULL;
    pthread_mutex_unlock(&store->lock);
    return settings ? settings : settings_load(store->state, channel);
}

void settings_store_put(struct settings_store *store, const char *channel, json_t *settings)
{
    char *text = must(json_dumps(settings, JSON_COMPACT));
    pthread_mutex_lock(&store->lock);
    json_object_set_new(store->unsaved, channel, json_string(text));
    pthread_mutex_unlock(&store->lock);
    free(text);
    queue_push(store->bell, &(char){0});
}

void settings_store_audit(struct settings_store *store, const struct audit_entry *entry)
{
    if (queue_push(store->audits, entry) < 0)
        log_error("the audit log is behind, and misses: %s %s", entry->action, entry->detail);
    queue_push(store->bell, &(char){0});
}

int settings_store_flush(struct settings_store *store, struct error *err)
{
    pthread_mutex_lock(&store->saving);
    pthread_mutex_lock(&store->lock);
    json_t *batch = json_deep_copy(store->unsaved), *text;
    pthread_mutex_unlock(&store->lock);

    int status = 0;
    const char *channel;
    json_object_foreach (batch, channel, text) {
        status = state_save_settings(store->state, channel, json_string_value(text), err);
        if (status < 0)
            break;
        pthread_mutex_lock(&store->lock);
        if (json_equal(json_object_get(store->unsaved, channel), text))
            json_object_del(store->unsaved, channel);
        pthread_mutex_unlock(&store->lock);
    }
    json_decref(batch);
    pthread_mutex_unlock(&store->saving);
    return status < 0 ? error_prefix(err, status, "the settings apply, but are not saved yet") : 0;
}

static void *save_in_background(void *argument)
{
    struct settings_store *store = argument;
    struct log_repeat trouble = {0};
    for (int rung = 0, status = 0; rung != -EPIPE;) {
        rung = queue_pop(store->bell, &(char){0}, status < 0 ? RETRY_INTERVAL : QUEUE_FOREVER);
        struct error err;
        status = settings_store_flush(store, &err);
        for (struct audit_entry entry; status == 0 && queue_pop(store->audits, &entry, 0) == 0;)
            status = audit_add(store->state, &entry, &err);
        if (status < 0)
            log_once(&trouble, LOG_LEVEL_ERROR, "%s", err.message);
        else
            trouble = (struct log_repeat){0};
    }
    return NULL;
}

struct settings_store *settings_store_new(struct state *state)
{
    struct settings_store *store = xcalloc(1, sizeof(*store));
    store->state = state;
    store->bell = queue_new(1, 1);
    store->audits = queue_new(MAX_AUDITS, sizeof(struct audit_entry));
    store->unsaved = json_object();
    pthread_mutex_init(&store->saving, NULL);
    pthread_mutex_init(&store->lock, NULL);
    store->thread = thread_start("settings", save_in_background, store);
    return store;
}

void settings_store_free(struct settings_store *store)
{
    queue_close(store->bell);
    pthread_join(store->thread, NULL);
    queue_free(store->bell);
    queue_free(store->audits);
    json_decref(store->unsaved);
    pthread_mutex_destroy(&store->saving);
    pthread_mutex_destroy(&store->lock);
    free(store);
}
