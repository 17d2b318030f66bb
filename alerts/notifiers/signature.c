#include "alerts/notifiers/signature.h"

#include <inttypes.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SECRET_PREFIX "whsec_"
#define KEY_MIN_SIZE  8
#define KEY_MAX_SIZE  192

/* Returns the key's size, or 0 if the secret is not base64. */
static size_t decode_secret(const char *secret, uint8_t key[KEY_MAX_SIZE])
{
    if (text_starts_with(secret, SECRET_PREFIX))
        secret += strlen(SECRET_PREFIX);
    size_t size;
    return sodium_base642bin(key, KEY_MAX_SIZE, secret, strlen(secret), "=", &size, NULL,
                             sodium_base64_VARIANT_ORIGINAL_NO_PADDING) == 0
               ? size
               : 0;
}

int webhook_check_secret(const char *text, struct error *err)
{
    uint8_t key[KEY_MAX_SIZE];
    if (decode_secret(text, key) >= KEY_MIN_SIZE)
        return 0;
    return error_set(err, -EINVAL,
                     "it must be " SECRET_PREFIX " and at least %d bytes in base64; make one with: "
                     "echo " SECRET_PREFIX "$(head -c 24 /dev/urandom | base64)",
                     KEY_MIN_SIZE);
}

struct signature signature_make(const char *secret, const char *message_id, int64_t timestamp,
                                const char *body)
{
    uint8_t key[KEY_MAX_SIZE], mac[crypto_auth_hmacsha256_BYTES];
    char *content = xasprintf("%s.%" PRId64 ".%s", message_id, timestamp, body);
    crypto_auth_hmacsha256_state state;
    crypto_auth_hmacsha256_init(&state, key, decode_secret(secret, key));
    crypto_auth_hmacsha256_update(&state, (const uint8_t *)content, strlen(content));
    crypto_auth_hmacsha256_final(&state, mac);
    free(content);

    struct signature signature = {"v1,"};
    sodium_bin2base64(signature.text + strlen("v1,"), sizeof(signature.text) - strlen("v1,"), mac,
                      sizeof(mac), sodium_base64_VARIANT_ORIGINAL);
    return signature;
}
