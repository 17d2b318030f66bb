/*
 * Slows the guessing of passwords. Each address, and each name, has a few attempts, which come
 * back one by one. A name's limit does not bind an address that has logged in under it, so that
 * strangers cannot lock its owner out. Any thread may call; times are monotonic.
 */
#pragma once

#include "common/address.h"
#include "common/clock.h"
#include "storage/state/accounts.h"

#define THROTTLE_ADDRESS_ATTEMPTS 5
#define THROTTLE_NAME_ATTEMPTS    10
#define THROTTLE_INTERVAL         (30 * SECOND) /* in which one attempt comes back */

struct guesser {
    struct address_text network;
    char name[ACCOUNT_NAME_SIZE];
    bool familiar; /* someone has logged in under that name from that network */
};

struct throttle;

struct throttle *throttle_new(void);
void throttle_free(struct throttle *throttle);

/* How long it is until there is an attempt; 0 if there is one. */
int64_t throttle_wait(struct throttle *throttle, const struct guesser *guesser, int64_t now);
/* The same, and uses the attempt up. */
int64_t throttle_attempt(struct throttle *throttle, const struct guesser *guesser, int64_t now);
/* The attempt was good, and so does not count. */
void throttle_forgive(struct throttle *throttle, const struct guesser *guesser, int64_t now);
