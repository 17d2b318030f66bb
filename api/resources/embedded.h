/* The files that are built into the program. api/embed.sh writes the table. */
#pragma once

#include <stddef.h>

struct embedded_file {
    const char *path; /* in the source tree: "web/index.html" */
    const char *etag;
    const unsigned char *data;
    size_t size;
};

/* Ends with a NULL path. */
extern const struct embedded_file embedded_files[];
