#include "storage/db/salvage.h"

#include "common/files.h"
#include "media/mp4/reader.h"

#include <fcntl.h>
#include <libavutil/intreadwrite.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define PAGE_BYTES 4096 /* SQLite's default; the header that would say so may be gone */
#define TABLE_LEAF 13   /* the first byte of a page of rows */
#define LEAF_HEAD  8
#define LINK_BYTES 4 /* of the number of the page on which a long row goes on */
/* How much of a row stays on its own page. */
#define MOST_LOCAL  (PAGE_BYTES - 35)
#define LEAST_LOCAL ((PAGE_BYTES - 12) * 32 / 255 - 23)

#define WAL_HEAD    32
#define FRAME_HEAD  24
#define FRAME_BYTES (FRAME_HEAD + PAGE_BYTES)
#define FRAME_SALT  8
/* The log may hold pages that the file has not got yet, or has lost. */
#define MOST_PAGES_PAST_END (1 << 20)

struct salvage {
    int file, wal;
    int64_t page_count;
    uint32_t *frames; /* for each page, its latest frame in the log, from 1; or 0 */
    uint8_t row[SALVAGE_LARGEST_ROW];
};

static int64_t frame_offset(int64_t frame)
{
    return WAL_HEAD + (frame - 1) * FRAME_BYTES;
}

static void grow(struct salvage *salvage, int64_t page_count)
{
    salvage->frames = xreallocarray(salvage->frames, page_count + 1, sizeof(*salvage->frames));
    while (salvage->page_count < page_count)
        salvage->frames[++salvage->page_count] = 0;
}

/* Frames with another salt than the first are left from before the log started over. */
static void read_wal(struct salvage *salvage)
{
    uint8_t head[FRAME_HEAD];
    uint64_t salt = 0;
    int64_t farthest = salvage->page_count + MOST_PAGES_PAST_END;
    for (uint32_t frame = 1; file_read(salvage->wal, head, FRAME_HEAD, frame_offset(frame)) == 0;
         frame++) {
        uint32_t page = AV_RB32(head);
        if (frame == 1)
            salt = AV_RB64(head + FRAME_SALT);
        if (AV_RB64(head + FRAME_SALT) != salt || page > farthest)
            continue;
        grow(salvage, MAX(page, salvage->page_count));
        salvage->frames[page] = frame;
    }
}

int salvage_open(struct salvage **opened, int folder, const char *name, struct error *err)
{
    struct stat status;
    int file = openat(folder, name, O_RDONLY | O_CLOEXEC);
    if (file < 0 || fstat(file, &status) < 0) {
        file_close(&file);
        return error_errno(err, "cannot open %s", name);
    }
    struct salvage *salvage = xcalloc(1, sizeof(*salvage));
    char *wal = xasprintf("%s-wal", name);
    salvage->file = file;
    salvage->wal = openat(folder, wal, O_RDONLY | O_CLOEXEC);
    free(wal);
    grow(salvage, status.st_size / PAGE_BYTES);
    read_wal(salvage);
    *opened = salvage;
    return 0;
}

void salvage_close(struct salvage **closed)
{
    struct salvage *salvage = *closed;
    *closed = NULL;
    if (!salvage)
        return;
    file_close(&salvage->file);
    file_close(&salvage->wal);
    free(salvage->frames);
    free(salvage);
}

int64_t salvage_page_count(const struct salvage *salvage)
{
    return salvage->page_count;
}

static bool load_page(const struct salvage *salvage, int64_t number, uint8_t *page)
{
    if (number < 1 || number > salvage->page_count)
        return false;
    uint32_t frame = salvage->frames[number];
    return (frame &&
            file_read(salvage->wal, page, PAGE_BYTES, frame_offset(frame) + FRAME_HEAD) == 0) ||
           file_read(salvage->file, page, PAGE_BYTES, (number - 1) * PAGE_BYTES) == 0;
}

/* Seven bits a byte, most significant first; a ninth byte has eight. */
static uint64_t get_varint(struct mp4_reader *reader)
{
    uint64_t value = 0;
    for (int i = 0; i < 8; i++) {
        uint64_t byte = mp4_get(reader, 1);
        value = value << 7 | (byte & 0x7F);
        if (byte < 0x80)
            return value;
    }
    return value << 8 | mp4_get(reader, 1);
}

/* Puts a row together from its cell and the chain of pages that holds the rest. */
static bool gather(struct salvage *salvage, struct mp4_reader *cell, size_t size)
{
    size_t local = size;
    if (size > MOST_LOCAL)
        local = LEAST_LOCAL + (size - LEAST_LOCAL) % (PAGE_BYTES - LINK_BYTES);
    if (local > MOST_LOCAL)
        local = LEAST_LOCAL;
    struct mp4_reader start = mp4_take(cell, local);
    uint32_t next = local < size ? mp4_get(cell, LINK_BYTES) : 0;
    if (cell->bad)
        return false;
    memcpy(salvage->row, start.data, local);

    uint8_t page[PAGE_BYTES];
    for (size_t done = local; done < size; done += PAGE_BYTES - LINK_BYTES) {
        if (!load_page(salvage, next, page))
            return false;
        memcpy(salvage->row + done, page + LINK_BYTES, MIN(size - done, PAGE_BYTES - LINK_BYTES));
        next = AV_RB32(page);
    }
    return next == 0;
}

/* Returns its letter. */
static char get_value(struct mp4_reader *body, uint64_t type, struct salvaged_value *value)
{
    enum {
        REAL = 7,
        ZERO,
        ONE,
        FIRST_BLOB = 12
    };
    static const int number_sizes[] = {0, 1, 2, 3, 4, 6, 8, [REAL] = 8};
    if (type >= FIRST_BLOB) {
        struct mp4_reader bytes = mp4_take(body, (type - FIRST_BLOB) / 2);
        *value = (struct salvaged_value){.bytes = bytes.data, .size = bytes.size};
        return type % 2 ? 't' : 'b';
    }
    if (type == 0 || type > REAL) {
        value->integer = type == ONE;
        return type == ZERO || type == ONE ? 'i' : 'n';
    }
    int unused_bits = 64 - 8 * number_sizes[type];
    value->integer = (int64_t)(mp4_get(body, number_sizes[type]) << unused_bits) >> unused_bits;
    return type == REAL ? 'f' : 'i';
}

static bool parse_row(const uint8_t *bytes, size_t size, struct salvaged_row *row)
{
    struct mp4_reader body = {bytes, size, false}, peek = body;
    struct mp4_reader head = mp4_take(&body, get_varint(&peek));
    get_varint(&head);
    for (int i = 0; head.size && i < SALVAGE_MOST_VALUES; i++)
        row->types[i] = get_value(&body, get_varint(&head), &row->values[i]);
    return !head.bad && !body.bad && !head.size && !body.size;
}

void salvage_read_page(struct salvage *salvage, int64_t number,
                       void (*visit)(void *context, const struct salvaged_row *row), void *context)
{
    uint8_t page[PAGE_BYTES];
    if (!load_page(salvage, number, page) || page[0] != TABLE_LEAF)
        return;
    size_t count = MIN(AV_RB16(page + 3), (PAGE_BYTES - LEAF_HEAD) / 2);
    for (size_t i = 0; i < count; i++) {
        struct mp4_reader cell = {page, PAGE_BYTES, false};
        mp4_take(&cell, AV_RB16(page + LEAF_HEAD + 2 * i));
        uint64_t size = get_varint(&cell);
        struct salvaged_row row = {.id = (int64_t)get_varint(&cell)};
        if (size <= SALVAGE_LARGEST_ROW && gather(salvage, &cell, size) &&
            parse_row(salvage->row, size, &row))
            visit(context, &row);
    }
}
