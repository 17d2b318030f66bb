#include "api/auth/throttle.h"

#include <ctype.h>
#include <pthread.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

struct entry {
    uint64_t key;
    int64_t until; /* when all attempts are back */
};

struct throttle {
    unsigned char salt[crypto_shorthash_KEYBYTES];
    pthread_mutex_t lock; /* guards entries */
    struct entry entries[4096];
};

struct throttle *throttle_new(void)
{
    struct throttle *throttle = xcalloc(1, sizeof(*throttle));
    crypto_shorthash_keygen(throttle->salt);
    pthread_mutex_init(&throttle->lock, NULL);
    return throttle;
}

void throttle_free(struct throttle *throttle)
{
    pthread_mutex_destroy(&throttle->lock);
    free(throttle);
}

static uint64_t key_of(const struct throttle *throttle, const char *kind, const char *value)
{
    char *text = xasprintf("%s %s", kind, value);
    for (char *c = text; *c; c++)
        *c = (char)tolower((unsigned char)*c);
    uint64_t key;
    crypto_shorthash((unsigned char *)&key, (unsigned char *)text, strlen(text), throttle->salt);
    free(text);
    return key;
}

/* A key's entry, or else the one that ends first, which may be replaced. */
static struct entry *find(struct throttle *throttle, uint64_t key)
{
    struct entry *least = throttle->entries;
    for (size_t i = 0; i < ARRAY_LEN(throttle->entries); i++) {
        if (throttle->entries[i].key == key)
            return &throttle->entries[i];
        if (throttle->entries[i].until < least->until)
            least = &throttle->entries[i];
    }
    return least;
}

static int64_t penalty_left(struct throttle *throttle, uint64_t key, int64_t now)
{
    const struct entry *entry = find(throttle, key);
    return entry->key == key ? MAX(entry->until - now, 0) : 0;
}

static void add_penalty(struct throttle *throttle, uint64_t key, int64_t more, int64_t now)
{
    int64_t until = now + penalty_left(throttle, key, now) + more;
    *find(throttle, key) = (struct entry){key, until};
}

static int64_t wait_for(struct throttle *throttle, uint64_t key, int attempts, int64_t now)
{
    return MAX(penalty_left(throttle, key, now) - (attempts - 1) * THROTTLE_INTERVAL, 0);
}

/* Returns the wait for an attempt. Adds charge if there is no wait, or if charge is negative. */
static int64_t check_and_charge(struct throttle *throttle, const struct guesser *guesser,
                                int64_t charge, int64_t now)
{
    uint64_t by_address = key_of(throttle, "address", guesser->network.text);
    uint64_t by_name = key_of(throttle, "name", guesser->name);
    pthread_mutex_lock(&throttle->lock);
    int64_t wait = wait_for(throttle, by_address, THROTTLE_ADDRESS_ATTEMPTS, now);
    if (!wait && !guesser->familiar)
        wait = wait_for(throttle, by_name, THROTTLE_NAME_ATTEMPTS, now);
    if (charge < 0 || (charge && !wait)) {
        add_penalty(throttle, by_address, charge, now);
        if (!guesser->familiar)
            add_penalty(throttle, by_name, charge, now);
    }
    pthread_mutex_unlock(&throttle->lock);
    return wait;
}

int64_t throttle_wait(struct throttle *throttle, const struct guesser *guesser, int64_t now)
{
    return check_and_charge(throttle, guesser, 0, now);
}

int64_t throttle_attempt(struct throttle *throttle, const struct guesser *guesser, int64_t now)
{
    return check_and_charge(throttle, guesser, THROTTLE_INTERVAL, now);
}

void throttle_forgive(struct throttle *throttle, const struct guesser *guesser, int64_t now)
{
    check_and_charge(throttle, guesser, -THROTTLE_INTERVAL, now);
}
