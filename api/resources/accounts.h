/* What the routes about logins, users and tokens share. */
#pragma once

#include "api/handler/handler.h"
#include "storage/state/accounts.h"

/* A new object. */
json_t *account_json(const struct account *account);

/* Call it once an account or a session has changed, and the reply is made. */
void request_revoke(struct request *request);
