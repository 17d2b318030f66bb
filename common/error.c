#include "common/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* Formats into a copy first, so that the arguments may include the old message. */
PRINTF_LIKE(3, 0)
static void compose(struct error *err, const char *cause, const char *format, va_list args)
{
    if (!err)
        return;
    char text[2 * ERROR_SIZE];
    vsnprintf(text, ERROR_SIZE + 4, format, args);
    if (cause) {
        size_t length = strlen(text);
        snprintf(text + length, sizeof(text) - length, ": %s", cause);
    }
    TEXT_COPY(err->message, text);
    text_sanitize(err->message);
}

void error_format(struct error *err, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    compose(err, NULL, format, args);
    va_end(args);
}

int error_format_errno(struct error *err, const char *format, ...)
{
    int number = errno;
    char meaning[128];
    va_list args;
    va_start(args, format);
    compose(err, strerror_r(number, meaning, sizeof(meaning)), format, args);
    va_end(args);
    return number;
}

void error_format_prefix(struct error *err, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    compose(err, err ? err->message : NULL, format, args);
    va_end(args);
}

void error_format_subject(struct error *err, const char *format, ...)
{
    if (!err)
        return;
    struct error subject;
    va_list args;
    va_start(args, format);
    compose(&subject, NULL, format, args);
    va_end(args);
    if (text_starts_with(err->message, "it "))
        error_format(err, "%s%s", subject.message, err->message + strlen("it"));
    else
        error_format_prefix(err, "%s", subject.message);
}
