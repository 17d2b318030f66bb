#include "api/auth/links.h"

#include "common/clock.h"

#include <ctype.h>
#include <inttypes.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define EXPIRES   "expires="
#define SIGNER    "&signer="
#define SIGNATURE "&signature="
#define ENCODING  sodium_base64_VARIANT_URLSAFE_NO_PADDING

struct signature {
    char text[sodium_base64_ENCODED_LEN(crypto_auth_BYTES, ENCODING)];
};

static struct signature signature_of(const unsigned char key[32], const char *text)
{
    unsigned char code[crypto_auth_BYTES];
    struct signature signature;
    crypto_auth(code, (const unsigned char *)text, strlen(text), key);
    sodium_bin2base64(signature.text, sizeof(signature.text), code, sizeof(code), ENCODING);
    return signature;
}

bool link_can_sign(const char *target)
{
    const char *allowed = "-._/";
    for (const char *c = target; *c; c++) {
        if (*c == '?')
            allowed = "-._/~:,=&%+";
        else if (!isalnum((unsigned char)*c) && !strchr(allowed, *c))
            return false;
    }
    return !strstr(target, SIGNATURE + 1) && !strstr(target, "%00");
}

char *link_sign(const unsigned char key[32], const char *folder, const char *target,
                struct link link)
{
    char id[24] = "";
    if (link.id)
        snprintf(id, sizeof(id), ".%" PRId64, link.id);
    char *text = xasprintf("%s%s%c" EXPIRES "%" PRId64 SIGNER "%" PRId64 "%s", folder, target,
                           strchr(target, '?') ? '&' : '?', (link.expires + SECOND - 1) / SECOND,
                           link.signer, id);
    char *signed_target =
        xasprintf("%s" SIGNATURE "%s", text + strlen(folder), signature_of(key, text).text);
    free(text);
    return signed_target;
}

/* Ours come last, so a parameter of the same name in the target counts for nothing. */
static int64_t last_number(const char *text, const char *name)
{
    int64_t number = 0;
    while ((text = strstr(text, name))) {
        text += strlen(name);
        number = strtoll(text, NULL, 10);
    }
    return number;
}

bool link_verify(const unsigned char key[32], const char *path, const char *query,
                 struct link *link)
{
    const char *mark = strstr(query, SIGNATURE);
    if (!mark || strchr(path, '?'))
        return false;
    char *text = xasprintf("%s?%.*s", path, (int)(mark - query), query);
    const char *given = mark + strlen(SIGNATURE);
    struct signature expected = signature_of(key, text);
    bool genuine = strlen(given) == strlen(expected.text) &&
                   sodium_memcmp(given, expected.text, strlen(given)) == 0;
    if (genuine) {
        const char *id = strchr(strrchr(text, '&'), '.');
        *link = (struct link){.expires = last_number(text, EXPIRES) * SECOND,
                              .signer = last_number(text, SIGNER),
                              .id = id ? strtoll(id + 1, NULL, 10) : 0};
    }
    free(text);
    return genuine;
}
