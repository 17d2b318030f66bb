/*
 * Arrays that grow. One is a pointer and a count, both zero to start, and is released by free().
 * Its owner may lower the count, but must not allocate it in any other way.
 *
 *     ARRAY_APPEND(list->items, list->count, (struct item){.id = id});
 */
#pragma once

#include "common/util.h"

#define ARRAY_FIRST_ROOM 8

/* The room is not stored: it is doubled whenever the count is a power of two. */
static inline void *array_make_room(void *items, size_t count, size_t size)
{
    bool full = !items || (count >= ARRAY_FIRST_ROOM && (count & (count - 1)) == 0);
    return full ? xreallocarray(items, MAX(2 * count, ARRAY_FIRST_ROOM), size) : items;
}

/* The items may move. The item must not refer to them. */
#define ARRAY_APPEND(items, count, ...)                                                            \
    do {                                                                                           \
        (items) = array_make_room(items, count, sizeof(__typeof__(*(items))));                     \
        (items)[count] = (__VA_ARGS__);                                                            \
        (count)++;                                                                                 \
    } while (0)
