/*
 * Slows the guessing of passwords. Each address, and each name, has a few attempts, which come
 * back one by one. A name's limit does not bind an address that has logged in under it, so that
 * strangers cannot lock its owner out. One thread at a time; times are monotonic.
 */
#pragma once

#include "common/clock.h"

#include <netinet/in.h>

#define THROTTLE_ADDRESS_ATTEMPTS 5
#define THROTTLE_NAME_ATTEMPTS    10
#define THROTTLE_INTERVAL         (30 * SECOND) /* in which one attempt comes back */

struct throttle;

struct throttle *throttle_new(void);
void throttle_free(struct throttle *throttle);

/* Uses up an attempt and returns 0, or returns how long it is until there is one. */
int64_t throttle_attempt(struct throttle *throttle, const struct in6_addr *client, const char *name,
                         int64_t now);
/* The attempt was good, and so does not count. */
void throttle_forgive(struct throttle *throttle, const struct in6_addr *client, const char *name,
                      int64_t now);
