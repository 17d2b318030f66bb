#include "hw/stream/client/login.h"

#include "common/util.h"

#include <ctype.h>
#include <libavutil/base64.h>
#include <libavutil/bprint.h>
#include <libavutil/hash.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SPACE " \t"

static const struct {
    const char *names[6]; /* as cameras spell it */
    const char *hash;     /* as libavutil does */
} digests[] = {
    [LOGIN_MD5] = {{"", "MD5", "MD5-sess"}, "MD5"},
    [LOGIN_SHA_256] = {{"SHA-256", "SHA-256-sess", "SHA256", "SHA256-sess"}, "SHA256"},
    [LOGIN_SHA_512_256] = {{"SHA-512-256", "SHA-512-256-sess"}, "SHA512/256"},
};

/* Copies a word or a quoted text, as far as it fits, and returns what follows it. */
static const char *read_value(const char *text, const char *ends, char value[LOGIN_TEXT_SIZE])
{
    bool quoted = *text == '"';
    size_t length = 0;
    for (text += quoted; *text && !strchr(quoted ? "\"" : ends, *text); text++) {
        text += quoted && *text == '\\' && text[1];
        if (length + 1 < LOGIN_TEXT_SIZE)
            value[length++] = *text;
    }
    value[length] = '\0';
    return text + (quoted && *text);
}

static const char *read_parameter(struct challenge *challenge, const char *name, const char *text)
{
    char value[LOGIN_TEXT_SIZE];
    const char *rest = read_value(text, "," SPACE, value);
    if (strcasecmp(name, "realm") == 0) {
        TEXT_COPY(challenge->realm, value);
    } else if (strcasecmp(name, "nonce") == 0) {
        TEXT_COPY(challenge->nonce, value);
    } else if (strcasecmp(name, "opaque") == 0) {
        TEXT_COPY(challenge->opaque, value);
        challenge->has_opaque = true;
    } else if (strcasecmp(name, "algorithm") == 0) {
        TEXT_COPY(challenge->algorithm, value);
        challenge->quotes_algorithm = *text == '"';
    } else if (strcasecmp(name, "stale") == 0) {
        challenge->stale = strcasecmp(value, "true") == 0;
    } else if (strcasecmp(name, "qop") == 0) {
        for (char *word, *list = value; (word = strsep(&list, "," SPACE));)
            if (strcasecmp(word, "auth") == 0 || (*word && !challenge->qop[0]))
                TEXT_COPY(challenge->qop, word);
    }
    return rest;
}

static enum login_method method_of(const struct challenge *challenge)
{
    static const char *const qops[] = {"", "auth", "auth-int", NULL};
    if (strcasecmp(challenge->name, "Basic") == 0)
        return LOGIN_BASIC;
    if (strcasecmp(challenge->name, "Digest") != 0 || text_find(qops, challenge->qop) < 0)
        return LOGIN_NONE;
    for (enum login_method method = LOGIN_MD5; method < ARRAY_LEN(digests); method++)
        if (text_find(digests[method].names, challenge->algorithm) >= 0)
            return method;
    return LOGIN_NONE;
}

static void keep_stronger(struct challenge *best, const struct challenge *other)
{
    enum login_method method = method_of(other);
    if (!other->name[0] || (best->name[0] && method <= best->method))
        return;
    *best = *other;
    best->method = method;
    snprintf(best->name, sizeof(best->name), "%.24s%s%s", other->name,
             other->algorithm[0] ? " " : "", other->algorithm);
}

/* One header may hold several challenges. Each begins with a word that no = follows. */
void challenge_choose(struct challenge *best, const char *header)
{
    struct challenge challenge = {0};
    while (*(header += strspn(header, "," SPACE))) {
        char word[LOGIN_TEXT_SIZE];
        header = read_value(header, ",=" SPACE, word);
        header += strspn(header, SPACE);
        if (*header == '=') {
            header = read_parameter(&challenge, word, header + 1 + strspn(header + 1, SPACE));
        } else {
            keep_stronger(best, &challenge);
            challenge = (struct challenge){0};
            TEXT_COPY(challenge.name, word);
        }
    }
    keep_stronger(best, &challenge);
}

static void unescape(char to[LOGIN_TEXT_SIZE], const char *from, size_t length)
{
    size_t made = 0;
    for (size_t i = 0; i < length && made + 1 < LOGIN_TEXT_SIZE; i++, made++) {
        to[made] = from[i];
        if (from[i] == '%' && i + 2 < length && isxdigit((unsigned char)from[i + 1]) &&
            isxdigit((unsigned char)from[i + 2])) {
            to[made] = (char)strtol((char[]){from[i + 1], from[i + 2], '\0'}, NULL, 16);
            i += 2;
        }
    }
    to[made] = '\0';
}

void login_init(struct login *login, const char *credentials)
{
    *login = (struct login){0};
    const char *colon = strchrnul(credentials, ':');
    unescape(login->user, credentials, colon - credentials);
    if (*colon)
        unescape(login->password, colon + 1, strlen(colon + 1));
}

void login_take_challenge(struct login *login, const struct challenge *challenge)
{
    if (!login->our_nonce[0] || strcmp(challenge->nonce, login->challenge.nonce) != 0) {
        uint8_t random[16];
        randombytes_buf(random, sizeof(random));
        sodium_bin2hex(login->our_nonce, sizeof(login->our_nonce), random, sizeof(random));
        login->answers = 0;
    }
    login->challenge = *challenge;
}

struct digest {
    char text[2 * AV_HASH_MAX_SIZE + 1];
};

/* Of the parts, which end with NULL, with colons between them. */
static struct digest digest_of(enum login_method method, const char *const *parts)
{
    struct AVHashContext *hash = NULL;
    av_hash_alloc(&hash, digests[method].hash);
    av_hash_init(must(hash));
    for (size_t i = 0; parts[i]; i++) {
        if (i > 0)
            av_hash_update(hash, (const uint8_t *)":", 1);
        av_hash_update(hash, (const uint8_t *)parts[i], strlen(parts[i]));
    }
    struct digest digest;
    av_hash_final_hex(hash, (uint8_t *)digest.text, sizeof(digest.text));
    av_hash_freep(&hash);
    return digest;
}

#define DIGEST(method, ...) digest_of(method, (const char *const[]){__VA_ARGS__, NULL})

static void add_quoted(AVBPrint *line, const char *before, const char *value)
{
    av_bprintf(line, "%s=\"", before);
    for (; *value; value++)
        if (!iscntrl((unsigned char)*value))
            av_bprintf(line, "%s%c", strchr("\"\\", *value) ? "\\" : "", *value);
    av_bprintf(line, "\"");
}

static void answer_digest(struct login *login, const char *request, const char *uri, AVBPrint *line)
{
    const struct challenge *asked = &login->challenge;
    enum login_method method = asked->method;
    bool per_session = strcasestr(asked->algorithm, "-sess");
    char count[9];
    snprintf(count, sizeof(count), "%08x", ++login->answers);

    struct digest secret = DIGEST(method, login->user, asked->realm, login->password);
    if (per_session)
        secret = DIGEST(method, secret.text, asked->nonce, login->our_nonce);
    struct digest empty_body = DIGEST(method, "");
    struct digest target = strcasecmp(asked->qop, "auth-int") == 0
                               ? DIGEST(method, request, uri, empty_body.text)
                               : DIGEST(method, request, uri);
    struct digest response = asked->qop[0] ? DIGEST(method, secret.text, asked->nonce, count,
                                                    login->our_nonce, asked->qop, target.text)
                                           : DIGEST(method, secret.text, asked->nonce, target.text);

    add_quoted(line, "Authorization: Digest username", login->user);
    add_quoted(line, ", realm", asked->realm);
    add_quoted(line, ", nonce", asked->nonce);
    add_quoted(line, ", uri", uri);
    add_quoted(line, ", response", response.text);
    /* Cameras disagree about these quotes, but each understands its own way. */
    if (asked->quotes_algorithm)
        add_quoted(line, ", algorithm", asked->algorithm);
    else if (asked->algorithm[0])
        av_bprintf(line, ", algorithm=%s", asked->algorithm);
    if (asked->has_opaque)
        add_quoted(line, ", opaque", asked->opaque);
    if (asked->qop[0] || per_session)
        add_quoted(line, ", cnonce", login->our_nonce);
    if (asked->qop[0])
        av_bprintf(line, ", qop=%s, nc=%s", asked->qop, count);
    av_bprintf(line, "\r\n");
}

static void answer_basic(const struct login *login, AVBPrint *line)
{
    char plain[2 * LOGIN_TEXT_SIZE], encoded[AV_BASE64_SIZE(sizeof(plain))];
    int length = snprintf(plain, sizeof(plain), "%s:%s", login->user, login->password);
    av_base64_encode(encoded, sizeof(encoded), (const uint8_t *)plain, length);
    av_bprintf(line, "Authorization: Basic %s\r\n", encoded);
}

char *login_answer(struct login *login, const char *method, const char *uri)
{
    AVBPrint line;
    av_bprint_init(&line, 0, AV_BPRINT_SIZE_UNLIMITED);
    if (login->challenge.method == LOGIN_BASIC)
        answer_basic(login, &line);
    else if (login->challenge.method != LOGIN_NONE)
        answer_digest(login, method, uri, &line);
    char *answer = xstrdup(line.str);
    av_bprint_finalize(&line, NULL);
    return answer;
}
