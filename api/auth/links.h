/*
 * Signed links. One is a target under /api/v1/ followed by expires, signer and signature. The
 * signature is an HMAC of all that comes before it, so nothing can be changed, added or left out.
 */
#pragma once

#include "common/error.h"

struct link {
    int64_t expires; /* UTC; a link keeps whole seconds, rounded up */
    int64_t signer;  /* the account whose rights it has; 0 for the recorder's own links */
    int64_t id;      /* of its share, written after the signer and a dot; 0 if it has none */
};

/* Whether browsers and proxies will leave target as it is, which its signature depends on. */
bool link_can_sign(const char *target);

/* Signs folder + target, and returns target with the three parameters. The caller frees it. */
char *link_sign(const unsigned char key[32], const char *folder, const char *target,
                struct link link);

/* query is as it was sent. False if the signature is not ours; expiry is the caller's to judge. */
bool link_verify(const unsigned char key[32], const char *path, const char *query,
                 struct link *link);
