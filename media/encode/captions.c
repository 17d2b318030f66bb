#include "media/encode/captions.h"

#include <string.h>

#define ENTRY_VALID    0x04
#define ENTRY_DIGITAL  0x02 /* CEA-708, in which zeros are data */
#define WITHOUT_PARITY 0x7f

static bool is_padding(const uint8_t *entry)
{
    return !(entry[0] & ENTRY_VALID) ||
           (!(entry[0] & ENTRY_DIGITAL) && ((entry[1] | entry[2]) & WITHOUT_PARITY) == 0);
}

void captions_collect(struct captions *captions, const AVFrame *source)
{
    const AVFrameSideData *side = av_frame_get_side_data(source, AV_FRAME_DATA_A53_CC);
    for (size_t at = 0; side && at + CAPTION_ENTRY_SIZE <= side->size; at += CAPTION_ENTRY_SIZE)
        if (!is_padding(side->data + at) && captions->count < CAPTIONS_MOST_WAITING)
            memcpy(captions->entries[captions->count++], side->data + at, CAPTION_ENTRY_SIZE);
}

bool captions_are_urgent(const struct captions *captions)
{
    return captions->count >= CAPTIONS_PER_PICTURE;
}

void captions_attach(struct captions *captions, AVFrame *picture)
{
    int count = MIN(captions->count, CAPTIONS_PER_PICTURE);
    if (count == 0)
        return;
    size_t size = (size_t)count * CAPTION_ENTRY_SIZE;
    AVFrameSideData *side = must(av_frame_new_side_data(picture, AV_FRAME_DATA_A53_CC, size));
    memcpy(side->data, captions->entries, size);
    captions->count -= count;
    memmove(captions->entries, captions->entries + count,
            (size_t)captions->count * CAPTION_ENTRY_SIZE);
}
