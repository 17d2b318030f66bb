#include "media/encode/set_ids.h"

#include "media/encode/annexb.h"
#include "media/mp4/codec.h"
#include "media/mp4/reader.h"

#include <libavutil/intreadwrite.h>

#define LENGTH_SIZE 4
#define HEAD_SIZE   2  /* of an H.265 NAL unit */
#define SPS_ID_BYTE 13 /* after the VPS id, the layers, and profile_tier_level */
#define ID_CODE     9  /* bits */

enum {
    FIRST_KEY_SLICE = 16,
    VPS = 32,
    SPS,
    PPS,
};

/*
 * Exp-Golomb codes 0 in one bit and 15 in nine, so this inserts exactly one byte, and what follows
 * stays aligned. Each id is followed so closely by a set bit that no start code can arise.
 */
static void change_id(struct mp4_buffer *out, size_t start, int bit)
{
    size_t at = start + bit / 8;
    int after = 7 - bit % 8;
    mp4_put8(out, 0);
    uint8_t *byte = out->data + at;
    memmove(byte + 1, byte, out->size - at - 1);
    unsigned before = *byte >> (after + 1), rest = *byte & ((1U << after) - 1);
    AV_WB16(byte, (before << ID_CODE | (SPARE_SET_ID + 1)) << after | rest);
}

/* How many bytes it takes to hold count of them, with those that prevent start codes. */
static int escaped_size(const uint8_t *data, int count)
{
    for (int i = 2; i < count; i++)
        count += data[i] == 3 && !data[i - 1] && !data[i - 2];
    return count;
}

void set_ids_change_x265(struct mp4_buffer *out, const uint8_t *units, size_t size)
{
    for (struct mp4_reader rest = {units, size, false}; rest.size;) {
        struct mp4_reader unit = mp4_take(&rest, mp4_get(&rest, LENGTH_SIZE));
        if (unit.size <= HEAD_SIZE)
            continue;
        size_t start = out->size + LENGTH_SIZE, body = start + HEAD_SIZE;
        mp4_put32(out, 0);
        mp4_put(out, unit.data, unit.size);

        int type = unit.data[0] >> 1;
        if (type == VPS || type == SPS)
            out->data[body] |= SPARE_SET_ID << 4;
        if (type == SPS) {
            change_id(out, body, 8 * escaped_size(out->data + body, SPS_ID_BYTE));
        } else if (type == PPS) {
            change_id(out, body, 0);
            change_id(out, body, ID_CODE);
        } else if (type < VPS) {
            change_id(out, body, type >= FIRST_KEY_SLICE ? 2 : 1);
        }
        AV_WB32(out->data + start - LENGTH_SIZE, out->size - start);
    }
}

struct track_format *set_ids_merge(const struct track_format *format, const struct mp4_buffer *sets)
{
    struct mp4_buffer all = {0};
    mp4_put_parameter_sets(&all, format);
    mp4_put(&all, sets->data, sets->size);
    for (size_t at = 0, length; at < all.size; at += LENGTH_SIZE + length) {
        length = AV_RB32(all.data + at);
        AV_WB32(all.data + at, 1); /* a start code */
    }

    AVCodecParameters *codec = codec_copy(format->codec);
    memcpy(codec_new_extradata(codec, all.size), all.data, all.size);
    struct track_format *merged =
        annexb_convert_extradata(codec, NULL) == 0 ? track_format_new(codec) : NULL;
    avcodec_parameters_free(&codec);
    mp4_buffer_close(&all);
    return merged;
}
