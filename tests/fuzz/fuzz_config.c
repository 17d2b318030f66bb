#include "config/config.h"
#include "config/encoding.h"
#include "tests/fuzz/target.h"

#define PATH "/nonexistent/dvrd.conf"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct config *config = NULL;
    struct error err;
    if (config_parse(&config, PATH, data, size, &err) < 0) {
        char *cause;
        invariant(text_starts_with(err.message, PATH ":"));
        invariant(strtol(err.message + strlen(PATH ":"), &cause, 10) > 0 && strlen(cause) > 2);
        invariant(encoding_is_utf8(err.message) && !strchr(err.message, '\n'));
    }
    config_free(config);
    return 0;
}
