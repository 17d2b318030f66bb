/* What settings_store.c, the main thread's side, and settings_saver.c share. */
#pragma once

#include "common/log.h"
#include "common/worker.h"
#include "recorder/saved_settings.h"
#include "recorder/settings_store.h"

struct settings_store {
    struct state *state;
    char *state_dir;
    struct storage_listener listener;
    struct worker saver;
    atomic_bool reread;

    pthread_mutex_t saving; /* held for a whole flush, so that saves keep their order */
    json_t *copied;         /* what the copy holds, under that lock */
    struct log_repeat copy_trouble;

    pthread_mutex_t lock; /* guards the rest */
    struct saved_settings saved;
    json_t *owners; /* of the channels in the config; NULL until there is one */
    int64_t configured_at;
};

/* Both need the lock. This one takes the reference; NULL deletes the record. */
void settings_store_set_record(struct settings_store *store, const char *channel, json_t *record);
void settings_store_follow_owners(struct settings_store *store);

void settings_saver_main(void *argument);
