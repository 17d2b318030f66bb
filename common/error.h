/*
 * The one error convention. A function that can fail returns 0 (or a count) on success and a
 * negative errno on failure. Where a person will read the failure, its last parameter is a
 * struct error that says what failed, on what, and what to do about it. That parameter may be NULL.
 *
 *     if (fd < 0)
 *         return error_errno(err, "cannot open %s", path);
 */
#pragma once

#include "common/util.h"

#include <errno.h>

#define ERROR_SIZE 512

struct error {
    char message[ERROR_SIZE]; /* one line of valid UTF-8, with no secret in it */
};

void error_format(struct error *err, const char *format, ...) PRINTF_LIKE(2, 3);
int error_format_errno(struct error *err, const char *format, ...) PRINTF_LIKE(2, 3);
void error_format_prefix(struct error *err, const char *format, ...) PRINTF_LIKE(2, 3);
void error_format_subject(struct error *err, const char *format, ...) PRINTF_LIKE(2, 3);

static inline int error_from_errno(int number)
{
    return number > 0 ? -number : -EIO;
}

/* These are macros so that the compiler and the analyser see the value they yield. */

/* Sets the message and yields code. */
#define error_set(err, code, ...) (error_format(err, __VA_ARGS__), (code))

/* Sets the message, followed by ": " and the meaning of errno, and yields -errno. */
#define error_errno(err, ...) error_from_errno(error_format_errno(err, __VA_ARGS__))

/* Puts context and ": " before the message that is already there, and yields code. */
#define error_prefix(err, code, ...) (error_format_prefix(err, __VA_ARGS__), (code))

/* The same, but in place of an opening "it": "it must be true" becomes "audio must be true". */
#define error_subject(err, code, ...) (error_format_subject(err, __VA_ARGS__), (code))
