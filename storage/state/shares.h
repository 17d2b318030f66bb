/*
 * The signed links that accounts have made, so that they can be listed and withdrawn. No signature
 * is stored. They are deleted with their account, or a day after they expire.
 */
#pragma once

#include "storage/state/accounts.h"

#define SHARES_PER_ACCOUNT 100000

struct share {
    int64_t id; /* never reused */
    int64_t account;
    int64_t created, expires;
    int64_t hold; /* the one that protects its footage, or 0 */
    const char *target;
    const char *maker; /* the account's name, in a listing */
};

/* Fills in id. -E2BIG when the account has too many. */
int share_add(struct state *state, struct share *share, struct error *err);

/* -EACCES if it has been withdrawn. Never waits for a write. */
int share_check(struct state *state, int64_t id, int64_t expires, struct error *err);

/* account is 0 for anyone's. Gives its hold. -ENOENT if there is none. */
int share_remove(struct state *state, int64_t id, int64_t account, int64_t *hold,
                 struct error *err);

struct share_filter {
    int64_t account; /* 0 for all */
    int64_t now;     /* those that have expired are left out */
    int64_t before;  /* an id */
    int limit;
};

/* Newest first. A share's texts last only while visit runs. */
int share_list(struct state *state, const struct share_filter *filter,
               void (*visit)(void *context, const struct share *share), void *context,
               struct error *err);
