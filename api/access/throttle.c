#include "api/access/throttle.h"

#include "api/http/address.h"

#include <ctype.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#define FAMILIAR_FOR (30 * DAY)

struct entry {
    uint64_t key;
    int64_t until; /* when all attempts are back, or an address stops being familiar */
};

struct throttle {
    unsigned char salt[crypto_shorthash_KEYBYTES];
    struct entry entries[4096];
};

struct throttle *throttle_new(void)
{
    struct throttle *throttle = xcalloc(1, sizeof(*throttle));
    crypto_shorthash_keygen(throttle->salt);
    return throttle;
}

void throttle_free(struct throttle *throttle)
{
    free(throttle);
}

/* client may be NULL. */
static uint64_t key_of(const struct throttle *throttle, const struct in6_addr *client,
                       const char *name)
{
    struct in6_addr network = client ? *client : in6addr_any;
    if (!IN6_IS_ADDR_V4MAPPED(&network))
        memset(&network.s6_addr[8], 0, 8); /* one IPv6 customer has a whole /64 */
    char *text = xasprintf("%s%s%s", client ? address_format(&network).text : "", name ? " " : "",
                           name ? name : "");
    for (char *c = text; *c; c++)
        *c = (char)tolower((unsigned char)*c);
    uint64_t key;
    crypto_shorthash((unsigned char *)&key, (unsigned char *)text, strlen(text), throttle->salt);
    free(text);
    return key;
}

/* A key's entry, or else the one that matters least. */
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

static int64_t time_owed(struct throttle *throttle, uint64_t key, int64_t now)
{
    const struct entry *entry = find(throttle, key);
    return entry->key == key ? MAX(entry->until - now, 0) : 0;
}

static void owe(struct throttle *throttle, uint64_t key, int64_t more, int64_t now)
{
    int64_t until = now + time_owed(throttle, key, now) + more;
    *find(throttle, key) = (struct entry){key, until};
}

static int64_t wait_for(struct throttle *throttle, uint64_t key, int attempts, int64_t now)
{
    return MAX(time_owed(throttle, key, now) - (attempts - 1) * THROTTLE_INTERVAL, 0);
}

int64_t throttle_attempt(struct throttle *throttle, const struct in6_addr *client, const char *name,
                         int64_t now)
{
    uint64_t by_address = key_of(throttle, client, NULL), by_name = key_of(throttle, NULL, name);
    bool familiar = time_owed(throttle, key_of(throttle, client, name), now) > 0;
    int64_t wait = wait_for(throttle, by_address, THROTTLE_ADDRESS_ATTEMPTS, now);
    if (!wait && !familiar)
        wait = wait_for(throttle, by_name, THROTTLE_NAME_ATTEMPTS, now);
    if (!wait) {
        owe(throttle, by_address, THROTTLE_INTERVAL, now);
        owe(throttle, by_name, familiar ? 0 : THROTTLE_INTERVAL, now);
    }
    return wait;
}

void throttle_forgive(struct throttle *throttle, const struct in6_addr *client, const char *name,
                      int64_t now)
{
    uint64_t pair = key_of(throttle, client, name);
    owe(throttle, key_of(throttle, client, NULL), -THROTTLE_INTERVAL, now);
    if (!time_owed(throttle, pair, now))
        owe(throttle, key_of(throttle, NULL, name), -THROTTLE_INTERVAL, now);
    *find(throttle, pair) = (struct entry){pair, now + FAMILIAR_FOR};
}
