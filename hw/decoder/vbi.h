/* What a chip slices from the lines above the picture: captions, and the shape of the screen. */
#pragma once

#include "hw/decoder/chip.h"

#define VBI_MOST_PAIRS 20 /* for one picture; A/53 allows 31 */
#define CC_DATA_SIZE   3

/* Zero it to start. */
struct vbi {
    uint8_t cc_data[VBI_MOST_PAIRS * CC_DATA_SIZE];
    size_t cc_size;
    int polls_without_captions, polls_without_wss;
    bool last_reading_wide;
};

/* Call this at least once a field. */
void vbi_poll_captions(struct vbi *vbi, const struct decoder_chip *chip, struct link *link,
                       struct decoder_channel *channel);
/* Gives a picture the captions that have come since the last one. */
void vbi_attach_captions(struct vbi *vbi, AVFrame *picture);
void vbi_drop_captions(struct vbi *vbi);

/* Call this about ten times a second. It keeps the channel's signals_wide up to date. */
void vbi_poll_aspect(struct vbi *vbi, const struct decoder_chip *chip, struct link *link,
                     struct decoder_channel *channel);

/* Rows for the table of a chip that has a slicer; and the first for one that has none, too. */
#define CONTROL_ASPECT                                                                             \
    CONTROL_CHOICE("aspect", "Shape of the picture", vbi_aspect_names), .set = vbi_set_aspect
#define STATUS_WIDE_SCREEN                                                                         \
    STATUS_FLAG("wide_screen", "The source signals 16:9"), .inputs = INPUTS_SD, .get = vbi_get_wide
#define STATUS_CAPTIONS                                                                            \
    STATUS_FLAG("captions", "The source sends captions"), .inputs = INPUTS_SD,                     \
                                                          .get = vbi_get_captions

extern const char *const vbi_aspect_names[];
void vbi_set_aspect(struct link *link, struct decoder_channel *channel, int32_t value);
int32_t vbi_get_wide(struct link *link, const struct decoder_channel *channel);
int32_t vbi_get_captions(struct link *link, const struct decoder_channel *channel);
