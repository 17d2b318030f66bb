/* Reads the small files, links and folders of /sys and /proc. Each path is given as to printf. */
#pragma once

#include "common/util.h"

#define SYSFS_TEXT_SIZE 256
#define SYSFS_PCI       "/sys/bus/pci/devices"
#define SYSFS_TECHWELL  "0x1797"

/* The first line of a file, safe to print. Empty, and false, if it cannot be read. */
#define sysfs_read(text, ...) sysfs_find(text, "", __VA_ARGS__)
/* What follows key, on the first line that has it. Empty, and false, if none does. */
bool sysfs_find(char text[SYSFS_TEXT_SIZE], const char *key, const char *path, ...)
    PRINTF_LIKE(3, 4);
/* The last part of where a link points. Empty, and false, if there is no such link. */
bool sysfs_link(char text[SYSFS_TEXT_SIZE], const char *path, ...) PRINTF_LIKE(2, 3);

struct sysfs_names {
    size_t count;
    char **items;
};

/* What a folder holds, with video2 before video10. Nothing if it cannot be read. */
struct sysfs_names sysfs_list(const char *path, ...) PRINTF_LIKE(1, 2);
void sysfs_names_free(struct sysfs_names *names);

/* Whether two PCI addresses, such as 0000:03:00.1, are functions of one chip. */
bool sysfs_same_slot(const char *a, const char *b);
