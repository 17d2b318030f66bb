/* Bounds-checked reading. Past the end it gives zeros and marks itself bad, so check once. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

struct mp4_reader {
    const uint8_t *data;
    size_t size;
    bool bad;
};

/* Consumes size bytes and returns a reader of them. */
static inline struct mp4_reader mp4_take(struct mp4_reader *reader, size_t size)
{
    if (reader->bad || size > reader->size) {
        *reader = (struct mp4_reader){.data = reader->data, .bad = true};
        return *reader;
    }
    struct mp4_reader part = {.data = reader->data, .size = size};
    reader->data += size;
    reader->size -= size;
    return part;
}

/* Consumes a big-endian number of up to 8 bytes. */
static inline uint64_t mp4_get(struct mp4_reader *reader, size_t size)
{
    struct mp4_reader field = mp4_take(reader, size);
    uint64_t value = 0;
    for (size_t i = 0; i < field.size; i++)
        value = value << 8 | field.data[i];
    return value;
}

/* Consumes the given bytes if they come next. */
static inline bool mp4_accept(struct mp4_reader *reader, const char *bytes, size_t size)
{
    if (reader->size < size || memcmp(reader->data, bytes, size) != 0)
        return false;
    mp4_take(reader, size);
    return true;
}

/* Consumes boxes up to the next of this type and returns its contents, bad if there is none. */
static inline struct mp4_reader mp4_next_box(struct mp4_reader *reader, const char *type)
{
    while (reader->size) {
        struct mp4_reader box = mp4_take(reader, mp4_get(reader, 4) - 4);
        if (mp4_accept(&box, type, 4))
            return box;
    }
    return (struct mp4_reader){.data = reader->data, .bad = true};
}

/* The same, consuming nothing. */
static inline struct mp4_reader mp4_find_box(struct mp4_reader reader, const char *type)
{
    return mp4_next_box(&reader, type);
}
