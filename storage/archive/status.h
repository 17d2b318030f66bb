/* How the archive is doing. */
#pragma once

#include "common/error.h"

struct archive_status {
    bool enabled;
    char fault[ERROR_SIZE];
    int64_t used;             /* bytes in the bucket */
    int64_t pending_segments; /* not yet uploaded or passed over */
    uint64_t bytes_uploaded;
};
