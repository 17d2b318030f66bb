/* Standard Webhooks signatures. */
#pragma once

#include "common/error.h"

#include <stdint.h>

struct signature {
    char text[64]; /* "v1," and the HMAC in base64 */
};

/* The error never repeats the secret. */
int webhook_check_secret(const char *text, struct error *err);

/* secret has passed webhook_check_secret(). timestamp is in Unix seconds. */
struct signature signature_make(const char *secret, const char *message_id, int64_t timestamp,
                                const char *body);
