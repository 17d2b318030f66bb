/* The settings store's thread: saves, tries a failed state.db again, and reports the faults. */
#include "recorder/settings_store_private.h"

#include <stdlib.h>
#include <string.h>

#define CHECK_PERIOD (2 * SECOND)

/* With the lock held. A new object; NULL while too little is known to make a good copy. */
static json_t *good_records(const struct saved_settings *saved)
{
    if (!saved->records || saved->unknown)
        return NULL;
    json_t *good = json_object(), *record;
    const char *channel;
    json_object_foreach (saved->records, channel, record) {
        if (!saved_settings_has_lost(saved, channel))
            json_object_set(good, channel, record);
    }
    return good;
}

static void save_copy(struct settings_store *store, json_t *records)
{
    struct error err;
    if (json_equal(records, store->copied))
        return;
    if (saved_settings_write_copy(store->state_dir, records, &err) < 0) {
        log_once(&store->copy_trouble, LOG_LEVEL_WARNING, "%s", err.message);
        return;
    }
    json_decref(store->copied);
    store->copied = json_incref(records);
}

/* A damaged row is not overwritten, so its fault stays until a person has checked it. */
static int save_row(struct settings_store *store, const char *channel, struct error *err)
{
    pthread_mutex_lock(&store->lock);
    bool damaged = json_object_get(store->saved.damaged, channel);
    json_t *record = json_object_get(store->saved.records, channel);
    char *text = record ? must(json_dumps(record, JSON_COMPACT)) : NULL;
    json_object_del(store->saved.unsaved, channel);
    pthread_mutex_unlock(&store->lock);

    int status = damaged ? 0 : state_save_settings(store->state, channel, text, err);
    free(text);
    if (status < 0) {
        pthread_mutex_lock(&store->lock);
        json_object_set_new(store->saved.unsaved, channel, json_true());
        pthread_mutex_unlock(&store->lock);
    }
    return status;
}

int settings_store_flush(struct settings_store *store, struct error *err)
{
    pthread_mutex_lock(&store->saving);
    pthread_mutex_lock(&store->lock);
    json_t *good = good_records(&store->saved), *records = json_deep_copy(good);
    json_t *unsaved = json_copy(store->saved.unsaved), *mark;
    json_decref(good);
    pthread_mutex_unlock(&store->lock);

    int status = 0;
    const char *channel;
    if (records)
        save_copy(store, records);
    json_object_foreach (unsaved, channel, mark) {
        if (status == 0)
            status = records ? save_row(store, channel, err)
                             : error_set(err, -ENODEV, "state.db cannot be read");
    }
    json_decref(records);
    json_decref(unsaved);
    pthread_mutex_unlock(&store->saving);
    return status < 0 ? error_prefix(err, status, "the settings apply, but are not saved yet") : 0;
}

/* Changes that wait to be saved stay, unless they were made without knowing the rest. */
static void read_again(struct settings_store *store)
{
    pthread_mutex_lock(&store->saving);
    struct saved_settings other = saved_settings_read(store->state, store->state_dir);
    pthread_mutex_lock(&store->lock);
    if (store->owners && !other.unknown) {
        struct saved_settings earlier = store->saved;
        store->saved = other;
        other = earlier;
        json_t *waiting = earlier.unknown ? NULL : earlier.unsaved, *mark;
        const char *channel;
        json_object_foreach (waiting, channel, mark) {
            settings_store_set_record(store, channel,
                                      json_incref(json_object_get(earlier.records, channel)));
        }
        settings_store_follow_owners(store);
        store->reread = true;
    }
    pthread_mutex_unlock(&store->lock);
    pthread_mutex_unlock(&store->saving);
    saved_settings_release(&other);
}

/* Names the worst case among the channels in the config; leaves fault empty if there is none. */
static void describe_damage(struct settings_store *store, struct error *fault)
{
    const char *channel;
    json_t *owner;
    pthread_mutex_lock(&store->lock);
    json_object_foreach (store->owners, channel, owner) {
        if (saved_settings_has_lost(&store->saved, channel)) {
            error_format(fault,
                         "the settings of channel %s cannot be read and have no copy, so it "
                         "records without any privacy masks that it had: set them again",
                         channel);
            break;
        }
        if (json_object_get(store->saved.damaged, channel))
            error_format(fault,
                         "the settings of channel %s are damaged, so their last good copy is in "
                         "use: check them, and save any one of them",
                         channel);
    }
    pthread_mutex_unlock(&store->lock);
}

static void report(struct settings_store *store, const char *source, const struct error *fault,
                   struct error *reported)
{
    if (strcmp(fault->message, reported->message) == 0)
        return;
    if (reported->message[0])
        store->listener.fault(store->listener.context, source, NULL);
    if (fault->message[0]) {
        log_error("storage %s: %s", source, fault->message);
        store->listener.fault(store->listener.context, source, fault->message);
    } else {
        log_info("storage %s: the fault is over", source);
    }
    *reported = *fault;
}

void settings_saver_main(void *argument)
{
    struct settings_store *store = argument;
    struct log_repeat trouble = {0};
    struct error state_reported = {""}, damage_reported = {""};
    for (bool running = true; running;) {
        running = worker_rest(&store->saver, CHECK_PERIOD);
        struct error err, state_fault = {""}, damage = {""};
        if (state_recover(store->state, &state_fault) > 0)
            read_again(store);
        report(store, SOURCE_STATE, &state_fault, &state_reported);
        describe_damage(store, &damage);
        report(store, SOURCE_SETTINGS, &damage, &damage_reported);

        if (settings_store_flush(store, &err) < 0)
            log_once(&trouble, LOG_LEVEL_ERROR, "%s", err.message);
        else
            trouble = (struct log_repeat){0};
    }
}
