/* A decoder's sound: one stream with a slot for each channel, open while any channel wants it. */
#include "hw/decoder/private.h"

#define RETRY_INTERVAL     (5 * SECOND)
#define MOST_BLOCKS_A_TURN 16

static bool wants_sound(const struct slot *slot)
{
    return slot->feed && feed_config(slot->feed)->audio;
}

static int deliver_blocks(struct decoder *decoder, struct error *err)
{
    for (int block = 0; block < MOST_BLOCKS_A_TURN; block++) {
        AVFrame *sounds[DECODER_MAX_CHANNELS] = {0};
        int status = decoder->sound->read(decoder->sound, sounds, err);
        if (status <= 0)
            return status;
        decoder->sound_trouble = (struct log_repeat){0};
        for (int i = 0; i < decoder->chip->channel_count; i++) {
            if (wants_sound(&decoder->slots[i]))
                feed_deliver_sound(decoder->slots[i].feed, sounds[i]);
            else
                av_frame_free(&sounds[i]);
        }
    }
    return 0;
}

void sound_serve(struct decoder *decoder)
{
    bool wanted = false;
    for (int i = 0; decoder->chip->audio_rates && i < decoder->chip->channel_count; i++)
        wanted |= wants_sound(&decoder->slots[i]);
    int64_t now = clock_now(decoder->clock);
    if (!wanted || now < decoder->sound_retry_at) {
        sound_port_close(&decoder->sound);
        return;
    }

    struct error err;
    struct board *board = decoder->board;
    int status = decoder->sound
                     ? 0
                     : board->open_sound(board, &decoder->sound, decoder->setup.audio_rate,
                                         decoder->chip->channel_count, &err);
    if (status < 0 || deliver_blocks(decoder, &err) < 0) {
        log_once(&decoder->sound_trouble, LOG_LEVEL_WARNING, "device %s has no sound: %s",
                 decoder->config->id, err.message);
        decoder->sound_retry_at = now + RETRY_INTERVAL;
    }
}
