/*
 * Changes the config of the running daemon: loads, checks and applies it, whole or not at all.
 * Files are read on a thread of its own. Every call and callback is on the main thread.
 */
#pragma once

#include "config/config.h"

struct event_base;
struct reloader;

/* Copies what it needs of config. If it fails, it must have changed nothing. */
typedef int config_apply_fn(void *context, struct config *config, struct error *err);
/* failure is NULL if the new config is in use. */
typedef void reload_done_fn(void *context, const struct error *failure);

/* path must outlive it. */
struct reloader *reloader_new(struct event_base *loop, const char *path, config_apply_fn *apply,
                              void *context);
/* Unfinished requests are dropped without a call. Takes NULL. */
void reloader_free(struct reloader *reloader);

/* Requests run one at a time, in order. done is called later, unless too many wait: -EBUSY. */
int reloader_request(struct reloader *reloader, reload_done_fn *done, void *context,
                     struct error *err);
