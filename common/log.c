#include "common/log.h"

#include "common/clock.h"
#include "common/timestamp.h"

#include <errno.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define MESSAGE_SIZE 1024

static atomic_int threshold = LOG_LEVEL_INFO;

void log_set_level(enum log_level level)
{
    threshold = level;
}

/* The variable is inherited, so it counts only if it names our own standard error. */
static bool stderr_is_journal(void)
{
    const char *stream = getenv("JOURNAL_STREAM");
    struct stat status;
    if (!stream || fstat(STDERR_FILENO, &status) < 0)
        return false;
    char ours[48];
    snprintf(ours, sizeof(ours), "%ju:%ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
    return strcmp(stream, ours) == 0;
}

static void emit(enum log_level level, char *message)
{
    static const char *const labels[] = {
        [LOG_LEVEL_ERROR] = "error: ",
        [LOG_LEVEL_WARNING] = "warning: ",
        [LOG_LEVEL_INFO] = "",
        [LOG_LEVEL_DEBUG] = "debug: ",
    };
    int saved_errno = errno;
    text_sanitize(message);
    if (stderr_is_journal())
        fprintf(stderr, "<%d>%s\n", level, message);
    else
        fprintf(stderr, "%s %s%s\n", timestamp_format(clock_utc(&system_clock)).text, labels[level],
                message);
    errno = saved_errno;
}

void log_write(enum log_level level, const char *format, ...)
{
    if ((int)level > threshold)
        return;
    char message[MESSAGE_SIZE];
    va_list args;
    va_start(args, format);
    vsnprintf(message, sizeof(message), format, args);
    va_end(args);
    emit(level, message);
}

void log_once(struct log_repeat *repeat, enum log_level level, const char *format, ...)
{
    char message[MESSAGE_SIZE];
    va_list args;
    va_start(args, format);
    vsnprintf(message, sizeof(message), format, args);
    va_end(args);

    uint64_t hash = 5381;
    for (const char *c = message; *c; c++)
        hash = hash * 33 + (uint8_t)*c;
    if (hash != repeat->last_hash && (int)level <= threshold)
        emit(level, message);
    repeat->last_hash = hash;
}
