/* Headers of a ustar archive of plain files. One name, size and time always give the same bytes. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define TAR_BLOCK     512
#define TAR_END_SIZE  (2 * TAR_BLOCK) /* zeros */
#define TAR_NAME_SIZE 100             /* with the terminator */

struct tar_entry {
    char name[TAR_NAME_SIZE];
    int64_t size;
    int64_t time; /* Unix seconds */
};

void tar_write_header(uint8_t block[TAR_BLOCK], const struct tar_entry *entry);
/* False unless block is exactly what tar_write_header() gives. */
bool tar_read_header(const uint8_t block[TAR_BLOCK], struct tar_entry *entry);

/* The zeros that follow a file. */
static inline int tar_padding(int64_t size)
{
    return (int)(-size & (TAR_BLOCK - 1));
}
