/* What a caller offers as proof of who it is. */
#pragma once

#include "api/auth/links.h"
#include "api/handler/handler.h"
#include "storage/state/accounts.h"

enum credential_kind {
    CREDENTIAL_NONE,
    CREDENTIAL_TOKEN,
    CREDENTIAL_SESSION,
    CREDENTIAL_LINK,
};

struct credential {
    enum credential_kind kind;
    char secret[CREDENTIAL_SIZE]; /* a token's or a session's */
    struct link link;
};

/* Fills in request->credential. Fails for a signed link that is forged or has expired. */
int credential_read(struct request *request, struct error *err);

/* Whose it is just now; -EACCES if nobody's. Never waits for a write. */
int credential_check(struct api *api, const struct credential *credential, struct account *account,
                     struct error *err);

/* In constant time. Nothing matches an empty secret. */
bool credential_matches(const char *secret, const char *given);
