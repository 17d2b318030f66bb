#include "storage/repair/findings.h"

#include "common/log.h"

#include <stdarg.h>

/* A rebuilt index has a finding for every segment. */
#define MOST_LOGGED 50

void findings_add(struct findings *findings, const char *remedy, const char *format, ...)
{
    char problem[2048];
    va_list args;
    va_start(args, format);
    vsnprintf(problem, sizeof(problem), format, args);
    va_end(args);
    text_sanitize(problem);

    int64_t count = remedy ? ++findings->repaired : ++findings->remaining;
    if (findings->out)
        fprintf(findings->out, "%s%s%s\n", problem, remedy ? "; " : "", remedy ? remedy : "");
    else if (count <= MOST_LOGGED && remedy)
        log_info("%s; %s", problem, remedy);
    else if (count <= MOST_LOGGED)
        log_warning("%s", problem);
}
