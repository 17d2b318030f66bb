/* Text as editors save it. */
#pragma once

#include "common/error.h"

/*
 * Converts UTF-8, UTF-16 or UTF-32, with or without a byte-order mark and with any line ends, to
 * UTF-8 with '\n'. Other bytes are left as they are. The caller frees *text. On failure *line is
 * where the trouble is.
 */
int encoding_normalise(const void *data, size_t size, char **text, int *line, struct error *err);

bool encoding_is_utf8(const char *text);
