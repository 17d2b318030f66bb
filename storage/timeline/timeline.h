/* Where the queries in this folder find footage. storage_timeline() gives it. */
#pragma once

#include "storage/archive/archive.h"

struct storage_timeline {
    struct volumes *volumes;
    struct index *index;
    struct event_store *events;
    struct holds *holds;
    struct pins *pins;
    struct archive *archive;
};
