#include "common/clock.h"
#include "common/parse.h"
#include "common/timestamp.h"
#include "tests/fuzz/target.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = input_as_text(data, size);
    int64_t time, again, duration;
    if (timestamp_parse(text, &time) == 0) {
        invariant(timestamp_parse(timestamp_format(time).text, &again) == 0);
        invariant(again <= time && time - again < MILLISECOND);
    }
    if (parse_duration(text, &duration, NULL) == 0)
        invariant(duration >= 0);
    free(text);
    return 0;
}
