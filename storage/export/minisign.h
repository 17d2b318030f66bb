/* The recorder's Ed25519 key, and signatures in the text form that minisign reads. */
#pragma once

#include "common/error.h"

#include <sodium.h>

struct public_key {
    uint8_t id[8];
    uint8_t bytes[crypto_sign_PUBLICKEYBYTES];
};

struct signing_key {
    struct public_key public;
    uint8_t secret[crypto_sign_SECRETKEYBYTES];
};

struct minisign_text {
    char text[512];
};

void signing_key_derive(struct signing_key *key, const uint8_t seed[crypto_sign_SEEDBYTES]);
void signing_key_wipe(struct signing_key *key);

/* Sixteen hexadecimal digits, as minisign shows them. */
struct minisign_text minisign_key_id(const struct public_key *key);
/* One line, for minisign -P. */
struct minisign_text minisign_key_line(const struct public_key *key);
/* The contents of minisign.pub. */
struct minisign_text minisign_key_file(const struct public_key *key);
/* Reads either form. */
bool minisign_key_parse(const char *text, struct public_key *key);

/* The contents of a .minisig file. Its length depends only on the time, in Unix seconds. */
struct minisign_text minisign_sign(const struct signing_key *key, const char *message,
                                   int64_t time);
/* Whether signature is, to the byte, what minisign_sign() gave. If so, sets *time. */
bool minisign_verify(const struct public_key *key, const char *message, const char *signature,
                     int64_t *time);
