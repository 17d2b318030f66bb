#include "storage/export/minisign.h"

#include <inttypes.h>
#include <libavutil/intreadwrite.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COMMENT_PREFIX "trusted comment: "
#define TIME_PREFIX    "timestamp:"
#define BASE64_SIZE    128

/* As minisign stores them, in base64. */
struct stored_key {
    char algorithm[2];
    struct public_key key;
};

struct stored_signature {
    char algorithm[2];
    uint8_t key_id[8];
    uint8_t of_message[crypto_sign_BYTES];
};

/* What the second signature covers: the first, then the trusted comment. */
struct commented {
    uint8_t of_message[crypto_sign_BYTES];
    char comment[64];
};

void signing_key_derive(struct signing_key *key, const uint8_t seed[crypto_sign_SEEDBYTES])
{
    crypto_sign_seed_keypair(key->public.bytes, key->secret, seed);
    uint8_t hash[crypto_hash_sha256_BYTES];
    crypto_hash_sha256(hash, key->public.bytes, sizeof(key->public.bytes));
    memcpy(key->public.id, hash, sizeof(key->public.id));
}

void signing_key_wipe(struct signing_key *key)
{
    sodium_memzero(key, sizeof(*key));
}

static char *encode(char text[BASE64_SIZE], const void *bytes, size_t size)
{
    return sodium_bin2base64(text, BASE64_SIZE, bytes, size, sodium_base64_VARIANT_ORIGINAL);
}

/* Whether the line is the base64 of exactly size bytes. */
static bool decode(const char *line, void *bytes, size_t size)
{
    size_t decoded;
    return sodium_base642bin(bytes, size, line, strcspn(line, "\r\n"), " ", &decoded, NULL,
                             sodium_base64_VARIANT_ORIGINAL) == 0 &&
           decoded == size;
}

static const char *next_line(const char *text)
{
    text += strcspn(text, "\n");
    return *text ? text + 1 : text;
}

struct minisign_text minisign_key_id(const struct public_key *key)
{
    struct minisign_text id;
    snprintf(id.text, sizeof(id.text), "%016" PRIX64, (uint64_t)AV_RL64(key->id));
    return id;
}

struct minisign_text minisign_key_line(const struct public_key *key)
{
    struct stored_key stored = {{'E', 'd'}, *key};
    struct minisign_text line;
    encode(line.text, &stored, sizeof(stored));
    return line;
}

struct minisign_text minisign_key_file(const struct public_key *key)
{
    struct minisign_text file;
    snprintf(file.text, sizeof(file.text), "untrusted comment: minisign public key %s\n%s\n",
             minisign_key_id(key).text, minisign_key_line(key).text);
    return file;
}

bool minisign_key_parse(const char *text, struct public_key *key)
{
    struct stored_key stored;
    if (!decode(text, &stored, sizeof(stored)) && !decode(next_line(text), &stored, sizeof(stored)))
        return false;
    *key = stored.key;
    return memcmp(stored.algorithm, "Ed", 2) == 0;
}

static size_t add_comment(struct commented *commented, int64_t time)
{
    return sizeof(commented->of_message) + snprintf(commented->comment, sizeof(commented->comment),
                                                    TIME_PREFIX "%" PRId64 "\tdvrd evidence", time);
}

static struct minisign_text format_signature(const struct public_key *key,
                                             const struct commented *commented,
                                             const uint8_t of_comment[crypto_sign_BYTES])
{
    struct stored_signature stored = {.algorithm = {'E', 'D'}}; /* of a BLAKE2b hash */
    memcpy(stored.key_id, key->id, sizeof(stored.key_id));
    memcpy(stored.of_message, commented->of_message, sizeof(stored.of_message));
    char first[BASE64_SIZE], second[BASE64_SIZE];
    struct minisign_text file;
    snprintf(file.text, sizeof(file.text),
             "untrusted comment: signature from a dvrd recorder\n%s\n" COMMENT_PREFIX "%s\n%s\n",
             encode(first, &stored, sizeof(stored)), commented->comment,
             encode(second, of_comment, crypto_sign_BYTES));
    return file;
}

static void hash_message(uint8_t hash[crypto_generichash_BYTES_MAX], const char *message)
{
    crypto_generichash(hash, crypto_generichash_BYTES_MAX, (const uint8_t *)message,
                       strlen(message), NULL, 0);
}

struct minisign_text minisign_sign(const struct signing_key *key, const char *message, int64_t time)
{
    uint8_t hash[crypto_generichash_BYTES_MAX], of_comment[crypto_sign_BYTES];
    struct commented commented;
    hash_message(hash, message);
    crypto_sign_detached(commented.of_message, NULL, hash, sizeof(hash), key->secret);
    size_t size = add_comment(&commented, time);
    crypto_sign_detached(of_comment, NULL, (const uint8_t *)&commented, size, key->secret);
    return format_signature(&key->public, &commented, of_comment);
}

bool minisign_verify(const struct public_key *key, const char *message, const char *signature,
                     int64_t *time)
{
    static const char before_time[] = COMMENT_PREFIX TIME_PREFIX;
    const char *first = next_line(signature), *comment = next_line(first);
    struct stored_signature stored;
    uint8_t hash[crypto_generichash_BYTES_MAX], of_comment[crypto_sign_BYTES];
    if (!decode(first, &stored, sizeof(stored)) ||
        strncmp(comment, before_time, strlen(before_time)) != 0 ||
        !decode(next_line(comment), of_comment, sizeof(of_comment)))
        return false;

    *time = strtoll(comment + strlen(before_time), NULL, 10);
    struct commented commented;
    memcpy(commented.of_message, stored.of_message, sizeof(stored.of_message));
    size_t size = add_comment(&commented, *time);
    hash_message(hash, message);
    return crypto_sign_verify_detached(stored.of_message, hash, sizeof(hash), key->bytes) == 0 &&
           crypto_sign_verify_detached(of_comment, (const uint8_t *)&commented, size, key->bytes) ==
               0 &&
           strcmp(signature, format_signature(key, &commented, of_comment).text) == 0;
}
