/*
 * state.db: what people have set up, as opposed to what was recorded. Any thread may make any call
 * here and in the headers beside this one; every call may wait for the disk. Several processes may
 * have the file open, and each sees the others' changes at once.
 */
#pragma once

#include "common/clock.h"
#include "common/error.h"

struct state;

/* Opens or creates state.db in directory, which exists. The clock must outlive it. */
int state_open(struct state **state, const char *directory, struct clock *clock, struct error *err);
/* Takes NULL. */
void state_close(struct state *state);

/* A channel's settings, as JSON text that the caller frees; NULL if none were ever saved. */
int state_load_settings(struct state *state, const char *channel, char **json, struct error *err);
/* They are on disk when it returns. */
int state_save_settings(struct state *state, const char *channel, const char *json,
                        struct error *err);

/* The size random bytes kept under name, which are made when first asked for and never change. */
int state_secret(struct state *state, const char *name, void *secret, size_t size,
                 struct error *err);
