/* From DMA memory to the feed: copy, describe, date, and count what was missed. */
#include "hw/techwell/techwell.h"

#include <endian.h>
#include <libavutil/imgutils.h>

enum field_order {
    ORDER_AUTO,
    ORDER_TOP_FIRST,
    ORDER_BOTTOM_FIRST,
};

static void describe_picture(const struct techwell_channel *channel, AVFrame *picture)
{
    const struct techwell_window *window = &channel->window;
    const struct techwell_chip *chip = channel->card->chip;
    standard_tag_picture(channel->standard, false, picture);
    AVRational crop_shape = {window->source_width * standard_height(channel->standard),
                             TECHWELL_WIDTH * 2 * window->source_lines};
    picture->sample_aspect_ratio = av_mul_q(picture->sample_aspect_ratio, crop_shape);

    enum field_order order = channel->input->settings[SETTING_FIELD_ORDER];
    bool top_first = order == ORDER_AUTO
                         ? chip->top_field_first || standard_is_50hz(channel->standard)
                         : order == ORDER_TOP_FIRST;
    picture_set_fields(picture, !window->one_field, top_first);

    unsigned inputs = techwell_inputs_in_use(channel);
    if (inputs > 1)
        frame_set_duration(picture, inputs * chip->visit_time);
}

AVFrame *techwell_copy_picture(struct techwell_channel *channel, const uint8_t *frame,
                               size_t stride)
{
    const struct techwell_window *window = &channel->window;
    int height = window->one_field ? window->lines : 2 * window->lines;
    AVFrame *picture =
        picture_pool_get(&channel->input->pool, AV_PIX_FMT_YUYV422, window->width, height);
    av_image_copy_plane(picture->data[0], picture->linesize[0], frame, (int)stride,
                        2 * window->width, height);
    describe_picture(channel, picture);
    return picture;
}

void techwell_deliver_picture(struct techwell_channel *channel, AVFrame *picture, int age)
{
    struct techwell_input *input = channel->input;
    int64_t number = input->pace.count - age;
    if (input->delivered && number > input->delivered + 1)
        feed_count_missed(input->feed, number - input->delivered - 1);
    input->delivered = number;

    /* A poll with less delay than earlier ones must not move time backwards. */
    picture->pts = MAX(pace_start_of(&input->pace, age), input->last_pts + input->pace.period / 4);
    input->last_pts = picture->pts;
    feed_deliver_picture(input->feed, picture);
    channel->retry_delay = 0;
    channel->card->delivered_at = techwell_now(channel->card);
    if (techwell_inputs_in_use(channel) > 1)
        techwell_tune(channel, techwell_next_input(channel));
}

AVFrame *techwell_copy_sound(struct techwell_channel *channel, const uint8_t *block, int age)
{
    const struct techwell_card *card = channel->card;
    AVFrame *sound = sound_new((const int16_t *)block, card->chip->block_samples, card->sample_rate,
                               pace_start_of(&channel->sound_pace, age));
    uint16_t *samples = (uint16_t *)sound->data[0];
    for (int i = 0; i < sound->nb_samples; i++)
        samples[i] = le16toh(samples[i]);
    return sound;
}

/* A decoder has one microphone, for all of its cameras that want sound. */
void techwell_deliver_sound(struct techwell_channel *channel, AVFrame *sound)
{
    channel->heard_at = techwell_now(channel->card);
    channel->sound_restarts = 0;
    for (unsigned i = 0; i < TECHWELL_INPUTS; i++) {
        struct feed *feed = channel->inputs[i].feed;
        if (feed && feed_config(feed)->audio)
            feed_deliver_sound(feed, must(av_frame_clone(sound)));
    }
    av_frame_free(&sound);
}
