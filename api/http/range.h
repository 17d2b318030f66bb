/* The Range header (RFC 9110, section 14). */
#pragma once

#include <stdint.h>

enum range_kind {
    RANGE_WHOLE, /* there is none, or it is one that a server may ignore: malformed, or several */
    RANGE_PART,
    RANGE_UNSATISFIABLE,
};

struct byte_range {
    enum range_kind kind;
    int64_t start, end; /* half-open, and within the body */
};

/* header may be NULL. size is that of the body, 0 or more. */
struct byte_range range_parse(const char *header, int64_t size);
