#include "api/request_audit.h"

#include "api/handler/private.h"
#include "api/http/request.h"
#include "common/log.h"

#include <sodium.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ONE_DOWNLOAD (10 * MINUTE)

void request_audit(struct request *request, const char *action, const char *format, ...)
{
    char detail[sizeof(request->audit->detail) + 4];
    va_list args;
    va_start(args, format);
    vsnprintf(detail, sizeof(detail), format, args);
    va_end(args);
    free(request->audit);
    request->audit = xcalloc(1, sizeof(*request->audit));
    TEXT_COPY(request->audit->action, action);
    TEXT_COPY(request->audit->detail, detail);
}

bool request_audit_is_due(const struct request *request)
{
    return request->audit && (request->reply.status < 400 || request->audit_failure);
}

static bool continues_download(struct request *request)
{
    struct request_audit *trail = &request->api->audit;
    uint64_t fingerprint;
    crypto_shorthash((unsigned char *)&fingerprint, (const unsigned char *)request->audit,
                     sizeof(*request->audit), request->api->link_key);
    int64_t now = clock_now(&system_clock);
    for (size_t i = 0; request->reply.status != 200 && i < ARRAY_LEN(trail->downloads); i++)
        if (trail->downloads[i].fingerprint == fingerprint && now < trail->downloads[i].until)
            return true;
    size_t slot = trail->next++ % ARRAY_LEN(trail->downloads);
    trail->downloads[slot].fingerprint = fingerprint;
    trail->downloads[slot].until = now + ONE_DOWNLOAD;
    return false;
}

void request_audit_write(struct request *request)
{
    struct audit_entry *entry = request->audit;
    bool by_link = request->credential.kind == CREDENTIAL_LINK;
    if (request->identified)
        snprintf(entry->actor, sizeof(entry->actor), "%s:%s",
                 by_link ? "link" : account_kind_name(request->account.kind),
                 request->account.name);
    else
        TEXT_COPY(entry->actor, "stranger");
    TEXT_COPY(entry->address, address_format(&request->site.client).text);

    struct error err;
    if (!(request->transfer && continues_download(request)) &&
        audit_add(request_services(request)->state, entry, &err) < 0)
        log_warning("cannot add to the audit log (%s by %s): %s", entry->action, entry->actor,
                    err.message);
    free(entry);
    request->audit = NULL;
}
