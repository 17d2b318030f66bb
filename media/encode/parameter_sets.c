#include "media/encode/parameter_sets.h"

#include "media/encode/annexb.h"

#include <stdlib.h>
#include <string.h>

enum unit_type {
    H264_SEI = 6,
    H264_SPS = 7,
    H264_PPS = 8,
    H264_DELIMITER = 9,
    H265_VPS = 32,
    H265_SPS = 33,
    H265_PPS = 34,
    H265_DELIMITER = 35,
};

#define NO_SET      (-1)
#define DAMAGED_SET (-2)
#define SPS_KEPT    4 /* ids that a camera may switch between without sending them again */

struct bits {
    const uint8_t *data;
    size_t size, at; /* in bytes; in bits */
};

/* Past the end it reads zeros, which no id survives. */
static unsigned read_bit(struct bits *bits)
{
    size_t byte = bits->at / 8;
    if (bits->at % 8 == 0 && byte >= 2 && byte < bits->size &&
        memcmp(bits->data + byte - 2, "\0\0\3", 3) == 0) {
        bits->at += 8; /* a byte that only keeps the data from looking like a start code */
        byte++;
    }
    return byte < bits->size ? bits->data[byte] >> (7 - bits->at++ % 8) & 1 : 0;
}

/* Of more than 32 bits, the last are returned. */
static unsigned read_bits(struct bits *bits, int count)
{
    unsigned value = 0;
    while (count-- > 0)
        value = value << 1 | read_bit(bits);
    return value;
}

/* An Exp-Golomb number, or more than any id. */
static unsigned read_id(struct bits *bits)
{
    int zeros = 0;
    while (zeros < 16 && !read_bit(bits))
        zeros++;
    return (1U << zeros) - 1 + read_bits(bits, zeros);
}

/* H.265, 7.3.2.2 and 7.3.3: the id follows the profile and level of every sub-layer. */
static unsigned read_h265_sps_id(struct bits *bits)
{
    enum {
        PROFILE_BITS = 88,
        LEVEL_BITS = 8
    };
    read_bits(bits, 4);
    int sub_layers = (int)read_bits(bits, 3), described = 0;
    read_bits(bits, 1 + PROFILE_BITS + LEVEL_BITS);
    for (int layer = 0; layer < sub_layers; layer++) {
        described += read_bit(bits) ? PROFILE_BITS : 0;
        described += read_bit(bits) ? LEVEL_BITS : 0;
    }
    read_bits(bits, (sub_layers ? 2 * (8 - sub_layers) : 0) + described);
    return read_id(bits);
}

static int unit_type(bool h265, const uint8_t *unit)
{
    return h265 ? unit[0] >> 1 & 0x3f : unit[0] & 0x1f;
}

static int place(int first, unsigned id, unsigned ids)
{
    return id < ids ? first + (int)id : DAMAGED_SET;
}

/* Where the unit belongs in the table, or NO_SET or DAMAGED_SET. */
static int find_place(bool h265, const uint8_t *unit, size_t size)
{
    struct bits bits = {unit, size, h265 ? 16 : 8};
    int type = unit_type(h265, unit);
    if (type == (h265 ? H265_PPS : H264_PPS))
        return place(VPS_IDS + SPS_IDS, read_id(&bits), PPS_IDS);
    if (h265 && type == H265_VPS)
        return place(0, read_bits(&bits, 4), VPS_IDS);
    if (h265 && type == H265_SPS)
        return place(VPS_IDS, read_h265_sps_id(&bits), SPS_IDS);
    if (h265 || type != H264_SPS)
        return NO_SET;
    read_bits(&bits, 24); /* profile and level */
    return place(VPS_IDS, read_id(&bits), SPS_IDS);
}

void parameter_sets_clear(struct parameter_sets *sets)
{
    for (size_t i = 0; i < ARRAY_LEN(sets->sets); i++)
        free(sets->sets[i].data);
    *sets = (struct parameter_sets){.h265 = sets->h265};
}

static bool is_news(const struct parameter_set *set, const struct parameter_set *known)
{
    return set->data &&
           (set->size != known->size || memcmp(set->data, known->data, set->size) != 0);
}

/*
 * Whether a new SPS, with all that goes with it, leaves the other sets without use. If it only has
 * a new id, pictures may go back to them. Some encoders take a new id at every keyframe, though.
 */
static bool starts_afresh(const struct parameter_sets *found, const struct parameter_sets *known)
{
    bool vps = !known->h265, sps = false, pps = false, replaces = false;
    int kept = 0;
    for (size_t i = 0; i < ARRAY_LEN(found->sets); i++) {
        if (i < VPS_IDS) {
            vps |= found->sets[i].size > 0;
        } else if (i < VPS_IDS + SPS_IDS) {
            bool news = is_news(&found->sets[i], &known->sets[i]);
            sps |= news;
            replaces |= news && known->sets[i].data;
            kept += known->sets[i].size > 0;
        } else {
            pps |= found->sets[i].size > 0;
        }
    }
    return vps && sps && pps && (replaces || kept >= SPS_KEPT);
}

bool parameter_sets_take(struct parameter_sets *sets, const uint8_t *data, size_t size)
{
    struct parameter_sets found = {0}; /* which point into data */
    size_t length;
    for (const uint8_t *unit = data; size && (length = annexb_find_unit(&unit, data + size));
         unit += length) {
        int index = find_place(sets->h265, unit, length);
        if (index >= 0 && length <= PARAMETER_SET_MAX_SIZE)
            found.sets[index] = (struct parameter_set){(uint8_t *)unit, length};
    }
    if (starts_afresh(&found, sets))
        parameter_sets_clear(sets);

    bool changed = false;
    for (size_t i = 0; i < ARRAY_LEN(found.sets); i++) {
        struct parameter_set *set = &sets->sets[i];
        if (!is_news(&found.sets[i], set))
            continue;
        set->size = found.sets[i].size;
        set->data = memcpy(xreallocarray(set->data, set->size, 1), found.sets[i].data, set->size);
        changed = true;
    }
    return changed;
}

static size_t put_unit(uint8_t *out, size_t at, const uint8_t *unit, size_t size)
{
    static const uint8_t start_code[] = {0, 0, 0, 1};
    if (out) {
        memcpy(out + at, start_code, sizeof(start_code));
        memcpy(out + at + sizeof(start_code), unit, size);
    }
    return at + sizeof(start_code) + size;
}

size_t parameter_sets_write(const struct parameter_sets *sets, uint8_t *out)
{
    size_t at = 0;
    for (size_t i = 0; i < ARRAY_LEN(sets->sets); i++)
        if (sets->sets[i].data)
            at = put_unit(out, at, sets->sets[i].data, sets->sets[i].size);
    return at;
}

size_t parameter_sets_replace(const struct parameter_sets *sets, bool insert, const uint8_t *data,
                              size_t size, uint8_t *out)
{
    size_t at = 0, length;
    bool picture = false;
    for (const uint8_t *unit = data; (length = annexb_find_unit(&unit, data + size));
         unit += length) {
        if (find_place(sets->h265, unit, length) != NO_SET)
            continue;
        int type = unit_type(sets->h265, unit);
        picture |= type < (sets->h265 ? H265_VPS : H264_SEI);
        if (insert && type != (sets->h265 ? H265_DELIMITER : H264_DELIMITER)) {
            at += parameter_sets_write(sets, out ? out + at : NULL);
            insert = false;
        }
        at = put_unit(out, at, unit, length);
    }
    return picture ? at : 0;
}
