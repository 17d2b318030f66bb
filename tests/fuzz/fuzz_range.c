#include "api/http/range.h"
#include "tests/fuzz/target.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const int64_t bodies[] = {0, 1, 1000, INT64_MAX};
    char *header = input_as_text(data, size);
    for (size_t i = 0; i < ARRAY_LEN(bodies); i++) {
        struct byte_range range = range_parse(header, bodies[i]);
        if (range.kind == RANGE_PART)
            invariant(range.start >= 0 && range.start < range.end && range.end <= bodies[i]);
        else if (range.kind == RANGE_WHOLE)
            invariant(range.start == 0 && range.end == bodies[i]);
    }
    free(header);
    return 0;
}
