#include "storage/export/tar.h"

#include <libavutil/intreadwrite.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define NUMBER_SIZE   12
#define LARGEST_OCTAL INT64_C(077777777777)
#define BINARY_MARK   '\x80' /* a larger number is stored in binary, as GNU tar does it */

struct header {
    char name[TAR_NAME_SIZE], mode[8], uid[8], gid[8];
    char size[NUMBER_SIZE], time[NUMBER_SIZE], checksum[8];
    char type, link[100], magic[6], version[2], unused[247];
};

_Static_assert(sizeof(struct header) == TAR_BLOCK, "a header is one block");

static void write_number(char field[NUMBER_SIZE], int64_t value)
{
    if (value <= LARGEST_OCTAL) {
        snprintf(field, NUMBER_SIZE, "%011llo", (unsigned long long)value);
    } else {
        field[0] = BINARY_MARK;
        AV_WB64(field + 4, value);
    }
}

static int64_t read_number(char field[NUMBER_SIZE])
{
    if (field[0] == BINARY_MARK)
        return (int64_t)AV_RB64(field + 4);
    field[NUMBER_SIZE - 1] = '\0';
    return strtoll(field, NULL, 8);
}

void tar_write_header(uint8_t block[TAR_BLOCK], const struct tar_entry *entry)
{
    struct header header = {
        .mode = "0000644",
        .uid = "0000000",
        .gid = "0000000",
        .type = '0',
        .magic = "ustar",
        .version = {'0', '0'},
    };
    memcpy(header.name, entry->name, strlen(entry->name));
    write_number(header.size, entry->size);
    write_number(header.time, entry->time);

    memset(header.checksum, ' ', sizeof(header.checksum));
    unsigned sum = 0;
    for (size_t i = 0; i < sizeof(header); i++)
        sum += ((const uint8_t *)&header)[i];
    snprintf(header.checksum, sizeof(header.checksum) - 1, "%06o", sum);
    memcpy(block, &header, sizeof(header));
}

bool tar_read_header(const uint8_t block[TAR_BLOCK], struct tar_entry *entry)
{
    struct header header;
    memcpy(&header, block, sizeof(header));
    *entry = (struct tar_entry){.size = read_number(header.size), .time = read_number(header.time)};
    memcpy(entry->name, header.name, TAR_NAME_SIZE - 1);
    if (entry->size < 0 || entry->time < 0)
        return false;

    uint8_t expected[TAR_BLOCK];
    tar_write_header(expected, entry);
    return memcmp(block, expected, TAR_BLOCK) == 0;
}
