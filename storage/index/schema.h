#pragma once

#include "storage/db.h"

extern const struct db_schema index_schema;

/* The values of segments.eventful. */
enum {
    EVENTFUL_NO,
    EVENTFUL_YES,
    EVENTFUL_UNKNOWN, /* its events were lost with an earlier index */
    EVENTFUL_KINDS,
};
