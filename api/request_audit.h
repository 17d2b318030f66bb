/* Puts what requests did into the audit log. */
#pragma once

#include "api/handler/handler.h"

/* Zero it to start. */
struct request_audit {
    struct {
        uint64_t fingerprint;
        int64_t until;
    } downloads[64]; /* the latest; a player reads one clip with many requests */
    size_t next;
};

/* Whether the request, which has its reply, has left an entry to be written. */
bool request_audit_is_due(const struct request *request);
/* On LANE_AUDIT. */
void request_audit_write(struct request *request);
