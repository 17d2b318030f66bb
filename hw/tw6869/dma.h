/* What the two halves of the TW6869 driver share. */
#pragma once

#include "hw/techwell/techwell.h"
#include "hw/tw6869/registers.h"

struct tw6869 {
    struct techwell_card card;
    uint32_t running, waiting; /* DMA channels; those waiting go in the next batch */
    uint32_t fifo_faults;      /* read from the chip, and not yet dealt with */
    int64_t next_batch_at;
    int64_t deadline;
    struct video_run {
        int frames;         /* completed since, counted no further than it matters */
        bool damaged;       /* the FIFO has overflowed during the frame under way */
        bool ahead_of_news; /* the last frame taken may have its interrupt still to come */
    } video[TW6869_MAX_CHANNELS];
};

static inline uint32_t tw6869_read(struct tw6869 *chip, unsigned index)
{
    return chip->card.bus->read(chip->card.bus, 0, 4 * index, 4);
}

static inline void tw6869_write(struct tw6869 *chip, unsigned index, uint32_t value)
{
    chip->card.bus->write(chip->card.bus, 0, 4 * index, 4, value);
}

/* Takes DMA channels, a bit each, out of service or out of the next batch. */
void tw6869_stop_dma(struct tw6869 *chip, uint32_t channels);
/* The driver's run operation. */
int tw6869_run(void *state, struct error *err);
