#include "hw/decoder/vbi.h"

#include <string.h>

#define CC_DATA_VALID 0xfc /* with the field in the lowest bit */
/* ETSI EN 300 294: three bits and odd parity. Every other code is a 4:3 frame, bars and all. */
#define WSS_ASPECT     0x0f
#define WSS_ANAMORPHIC 0x07
/* IEC 61880, for 525 lines. */
#define CGMS_ANAMORPHIC 0x01
/* After this many polls without data, the camera has stopped sending that service. */
#define POLLS_TO_ABSENCE 10

const char *const vbi_aspect_names[] = {
    [ASPECT_AUTO] = "auto", [ASPECT_4_3] = "4:3", [ASPECT_16_9] = "16:9", NULL};

static bool is_sliced(const struct decoder_chip *chip, const struct decoder_channel *channel)
{
    return chip->read_captions && (channel->input->kind & INPUTS_SD);
}

void vbi_poll_captions(struct vbi *vbi, const struct decoder_chip *chip, struct link *link,
                       struct decoder_channel *channel)
{
    struct caption_pair pairs[2];
    int count = is_sliced(chip, channel) ? chip->read_captions(link, pairs) : 0;
    for (int i = 0; i < count && link->status == 0 && vbi->cc_size < sizeof(vbi->cc_data); i++) {
        vbi->cc_data[vbi->cc_size++] = CC_DATA_VALID | pairs[i].field;
        vbi->cc_data[vbi->cc_size++] = pairs[i].bytes[0];
        vbi->cc_data[vbi->cc_size++] = pairs[i].bytes[1];
        vbi->polls_without_captions = 0;
        channel->has_captions = true;
    }
}

void vbi_attach_captions(struct vbi *vbi, AVFrame *picture)
{
    if (vbi->cc_size == 0)
        return;
    AVFrameSideData *data =
        must(av_frame_new_side_data(picture, AV_FRAME_DATA_A53_CC, vbi->cc_size));
    memcpy(data->data, vbi->cc_data, vbi->cc_size);
    vbi_drop_captions(vbi);
}

void vbi_drop_captions(struct vbi *vbi)
{
    vbi->cc_size = 0;
}

static bool has_ceased(int *polls_without)
{
    *polls_without = MIN(*polls_without + 1, POLLS_TO_ABSENCE);
    return *polls_without == POLLS_TO_ABSENCE;
}

void vbi_poll_aspect(struct vbi *vbi, const struct decoder_chip *chip, struct link *link,
                     struct decoder_channel *channel)
{
    if (has_ceased(&vbi->polls_without_captions))
        channel->has_captions = false;
    int word = is_sliced(chip, channel) ? chip->read_wss(link) : -1;
    bool is_wss = standard_is_50hz(channel->standard);
    if (word < 0 || (is_wss && !__builtin_parity(word & WSS_ASPECT))) {
        if (has_ceased(&vbi->polls_without_wss))
            channel->signals_wide = vbi->last_reading_wide = false;
        return;
    }
    bool wide = is_wss ? (word & WSS_ASPECT) == WSS_ANAMORPHIC : word & CGMS_ANAMORPHIC;
    /* A change starts a new segment, so one noisy line must not make one. */
    if (wide == vbi->last_reading_wide)
        channel->signals_wide = wide;
    vbi->last_reading_wide = wide;
    vbi->polls_without_wss = 0;
}

void vbi_set_aspect(struct link *link UNUSED, struct decoder_channel *channel, int32_t value)
{
    channel->aspect = value;
}

int32_t vbi_get_wide(struct link *link UNUSED, const struct decoder_channel *channel)
{
    return channel->signals_wide;
}

int32_t vbi_get_captions(struct link *link UNUSED, const struct decoder_channel *channel)
{
    return channel->has_captions;
}
