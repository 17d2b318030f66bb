#include "hw/bus/sysfs.h"

#include <dirent.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define FORMAT_PATH(buffer, path)                                                                  \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, path);                                                                 \
        vsnprintf(buffer, sizeof(buffer), path, arguments);                                        \
        va_end(arguments);                                                                         \
    } while (0)

bool sysfs_find(char text[SYSFS_TEXT_SIZE], const char *key, const char *path, ...)
{
    char full[PATH_MAX];
    FORMAT_PATH(full, path);
    FILE *file = fopen(full, "re");
    char *line = NULL, *found = NULL;
    size_t size = 0;
    while (file && !found && getline(&line, &size, file) >= 0)
        found = strstr(line, key);
    text_copy(text, SYSFS_TEXT_SIZE, found ? text_trim(found + strlen(key)) : "");
    text_sanitize(text);
    bool any = found;
    free(line);
    if (file)
        fclose(file);
    return any;
}

bool sysfs_link(char text[SYSFS_TEXT_SIZE], const char *path, ...)
{
    char full[PATH_MAX], target[PATH_MAX] = "";
    FORMAT_PATH(full, path);
    bool found = readlink(full, target, sizeof(target) - 1) > 0;
    const char *slash = strrchr(target, '/');
    text_copy(text, SYSFS_TEXT_SIZE, slash ? slash + 1 : target);
    text_sanitize(text);
    return found;
}

static int is_visible(const struct dirent *entry)
{
    return entry->d_name[0] != '.';
}

struct sysfs_names sysfs_list(const char *path, ...)
{
    char full[PATH_MAX];
    FORMAT_PATH(full, path);
    struct dirent **entries;
    int count = scandir(full, &entries, is_visible, versionsort);
    if (count < 0)
        return (struct sysfs_names){0};

    struct sysfs_names names = {count, xcalloc(count + 1, sizeof(char *))};
    for (int i = 0; i < count; i++) {
        names.items[i] = xstrdup(entries[i]->d_name);
        text_sanitize(names.items[i]);
        free(entries[i]);
    }
    free(entries);
    return names;
}

void sysfs_names_free(struct sysfs_names *names)
{
    while (names->count > 0)
        free(names->items[--names->count]);
    free(names->items);
    names->items = NULL;
}

bool sysfs_same_slot(const char *a, const char *b)
{
    return strncmp(a, b, strcspn(a, ".") + 1) == 0;
}
