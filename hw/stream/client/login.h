/* Answers a camera's challenge: Basic, or Digest as in RFC 7616. HTTP and RTSP share them. */
#pragma once

#include <stdbool.h>

#define LOGIN_TEXT_SIZE 512

/* From the weakest to the strongest. */
enum login_method {
    LOGIN_NONE,
    LOGIN_BASIC,
    LOGIN_MD5,
    LOGIN_SHA_256,
    LOGIN_SHA_512_256
};

struct challenge {
    enum login_method method;
    char name[64]; /* such as "NTLM" or "Digest SHA-1" */
    char realm[LOGIN_TEXT_SIZE], nonce[LOGIN_TEXT_SIZE], opaque[LOGIN_TEXT_SIZE];
    char algorithm[32], qop[64];
    bool has_opaque, quotes_algorithm, stale;
};

struct login {
    char user[LOGIN_TEXT_SIZE], password[LOGIN_TEXT_SIZE];
    struct challenge challenge;
    char our_nonce[64];
    unsigned answers; /* to the camera's present nonce */
};

/*
 * Reads one WWW-Authenticate header, and leaves in `best`, which starts zeroed, the strongest
 * challenge so far. If we can answer none, that is the first, with LOGIN_NONE.
 */
void challenge_choose(struct challenge *best, const char *header);

/* credentials is "USER:PASSWORD", escaped as in a URL. */
void login_init(struct login *login, const char *credentials);
void login_take_challenge(struct login *login, const struct challenge *challenge);

/*
 * The Authorization line for a request, or "" if there is nothing to answer. The caller frees it.
 */
char *login_answer(struct login *login, const char *method, const char *uri);
