/*
 * Reads the rows that are left in a damaged SQLite file. SQLite gives up when the header, the
 * schema or an inner page is gone, so this takes each page on its own. It cannot tell which table a
 * row is from: the caller goes by the types of its values. https://sqlite.org/fileformat.html
 */
#pragma once

#include "common/error.h"

#define SALVAGE_MOST_VALUES 16
#define SALVAGE_LARGEST_ROW (1 << 20) /* larger ones are skipped */

struct salvaged_value {
    int64_t integer;
    const uint8_t *bytes; /* of a text, with no terminator, or a blob */
    size_t size;
};

struct salvaged_row {
    int64_t id;
    /* A letter a value: n (NULL, also for the column that is the id), i, f, t or b. */
    char types[SALVAGE_MOST_VALUES + 1];
    struct salvaged_value values[SALVAGE_MOST_VALUES];
};

struct salvage;

/* Reads NAME-wal too. No connection of this process may have the file open. */
int salvage_open(struct salvage **opened, int folder, const char *name, struct error *err);
/* Clears the pointer, which may be NULL already. */
void salvage_close(struct salvage **closed);

int64_t salvage_page_count(const struct salvage *salvage);
/* Visits each whole row that starts on a page; they count from 1. The row is lent for the call. */
void salvage_read_page(struct salvage *salvage, int64_t number,
                       void (*visit)(void *context, const struct salvaged_row *row), void *context);
