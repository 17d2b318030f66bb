/* What each fuzz target defines. `./dev fuzz` links it with libFuzzer, the tests with replay.c. */
#pragma once

#include "common/util.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* For what must hold whatever the input. */
#define invariant(condition) ((condition) ? (void)0 : abort())

/* The input up to its first zero byte. The caller frees it. */
static inline char *input_as_text(const uint8_t *data, size_t size)
{
    return must(strndup((const char *)data, size));
}
