#include "hw/probe/findings.h"

#include <stdlib.h>

void probe_add_blocker(json_t *blockers, const char *cause, char *problem, char *fix)
{
    text_sanitize(problem);
    text_sanitize(fix);
    json_array_append_new(blockers,
                          json_pack("{ss ss ss}", "cause", cause, "problem", problem, "fix", fix));
    free(problem);
    free(fix);
}

json_t *probe_optional(const char *text)
{
    return text[0] ? json_string(text) : json_null();
}

const char *probe_text(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}
