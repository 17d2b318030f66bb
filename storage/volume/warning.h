/* Warnings that a volume's footage is deleted sooner than it should be. Under the storage's lock. */
#pragma once

#include "common/error.h"

/* A later one takes the place of an earlier one. */
enum warning_kind {
    WARNING_NONE,
    WARNING_DOWNLOAD, /* downloads keep footage that has to make room */
    WARNING_EARLY,    /* footage goes before its age */
    WARNING_SQUEEZED, /* other files take its room */
};

struct volume_warning {
    enum warning_kind kind;
    struct error cause;
};
