/* The config file's syntax: sections of keys and values, each with its line. */
#pragma once

#include "common/error.h"

#define DOCUMENT_MAX_SIZE     (1 << 20)
#define DOCUMENT_MAX_LINE     16000
#define DOCUMENT_MAX_SECTIONS 1024
#define SECTION_MAX_ENTRIES   256

struct entry {
    char *key;   /* in lower case, with '_' for '-' and ' ' */
    char *value; /* without quotes or comment; UTF-8 */
    int line;
    bool url_is_cut; /* a comment seems to start inside a URL's password */
};

struct section {
    char *kind; /* in lower case */
    char *id;   /* empty if there is none */
    int line;
    struct entry *entries;
    size_t count;
};

/* Zero it to start. */
struct document {
    struct section *sections;
    size_t count;
};

/* Something wrong with the file. */
struct mistake {
    int line;
    struct error cause;
};

/* Like error_set(), for a mistake on that line. */
#define mistake_at(mistake, line_, ...)                                                            \
    ((mistake)->line = (line_), error_set(&(mistake)->cause, -EINVAL, __VA_ARGS__))

/* Close the document either way. */
int document_parse(struct document *document, const void *data, size_t size,
                   struct mistake *mistake);
void document_close(struct document *document);

/* The first entry with that key, or NULL. */
const struct entry *section_find(const struct section *section, const char *key);
/* That entry's line, or else the section's. */
int section_line_of(const struct section *section, const char *key);
