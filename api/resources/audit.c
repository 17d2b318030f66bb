#include "api/resources/resources.h"

#include "api/handler/limits.h"
#include "storage/state/audit.h"

#include <inttypes.h>
#include <stdlib.h>

static json_t *page_json(const struct audit_entry *entries, int count, bool more)
{
    json_t *list = json_array();
    for (const struct audit_entry *entry = entries; entry < entries + count; entry++)
        json_array_append_new(list,
                              json_pack("{s:I, s:o, s:s, s:o, s:s, s:s}", "id",
                                        (json_int_t)entry->id, "time", json_time(entry->time),
                                        "actor", entry->actor, "address", json_text(entry->address),
                                        "action", entry->action, "detail", entry->detail));
    return json_pack("{s:o, s:o}", "entries", list, "next",
                     more ? json_sprintf("%" PRId64, entries[count - 1].id) : json_null());
}

void handle_audit(struct request *request)
{
    int64_t limit = DEFAULT_PAGE, before = INT64_MAX;
    if (!query_integer(request, "limit", 1, LIMIT_PAGE, &limit) ||
        !query_integer(request, "cursor", 0, INT64_MAX, &before))
        return;
    struct error err;
    struct audit_entry *entries = xcalloc(limit + 1, sizeof(*entries));
    int count = audit_list(request_services(request)->state, before, entries, (int)limit + 1, &err);
    if (request_check_result(request, count, &err))
        reply_json(request, 200, page_json(entries, MIN(count, (int)limit), count > limit));
    free(entries);
}
