#pragma once

#include "storage/db/db.h"

extern const struct db_schema index_schema, events_schema;

/* Whether opening failed since the file is whole, but is not what the migrations expect. */
static inline bool schema_does_not_fit(int result)
{
    return result == -ENOEXEC || result == -EEXIST;
}

/* The values of segments.eventful. */
enum {
    EVENTFUL_NO,
    EVENTFUL_YES,
    EVENTFUL_UNKNOWN, /* its events were lost, or could not be read */
    EVENTFUL_KINDS,
};
