/* Compares the bucket with the index, an object at a time. Without the lock; every call blocks. */
#pragma once

#include "storage/archive/archive.h"
#include "storage/archive/s3.h"
#include "storage/repair/findings.h"

/* Zero it to start, and set findings. */
struct archive_scan {
    struct findings findings;
    bool done;

    struct s3_listing listing;
    struct s3_object footage; /* the object before: a sidecar comes straight after its segment */
    bool retry_object, listed;
    int64_t *ids; /* of the segments that the bucket has */
    size_t count;
    int64_t checked_to; /* an id */
};

/* Whether the index has been compared with this bucket and prefix. */
bool archive_was_scanned(struct archive *archive, const struct archive_config *config);
/* After a failure it can be tried again. */
int archive_scan_step(struct archive_scan *scan, struct archive *archive, struct s3 *s3,
                      const struct archive_config *config, struct error *err);
/* For a segment that is uploaded meanwhile, which the listing may have passed. */
void archive_scan_count(struct archive_scan *scan, int64_t id);
/* Keeps the findings. */
void archive_scan_close(struct archive_scan *scan);
