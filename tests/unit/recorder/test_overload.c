/* Real frame queues and overload control, with a processor of a fixed speed. */
#include "common/sim_clock.h"
#include "recorder/recorder_private.h"
#include "tests/support/unit.h"

#define RATE     25
#define INTERVAL (SECOND / RATE)

struct crowd {
    struct sim_clock time;
    struct recorder recorder;
    size_t turn;
    int taken[CHANNELS_MAX];
    int waiting, most_waiting;
};

static struct crowd *crowd_new(void)
{
    struct crowd *crowd = xcalloc(1, sizeof(*crowd));
    struct recorder *recorder = &crowd->recorder;
    sim_clock_init(&crowd->time, DAY);
    wallclock_init(&recorder->services.wall, &crowd->time.clock);
    recorder->services.crowded = true;
    for (recorder->channel_count = 0; recorder->channel_count < CHANNELS_MAX;) {
        struct channel *channel = xcalloc(1, sizeof(*channel));
        channel->frames = frame_queue_new();
        channel->share = FRAME_QUEUE_FULL_SHARE;
        frame_queue_set_peers(channel->frames, CHANNELS_MAX);
        recorder->channels[recorder->channel_count++] = channel;
    }
    return crowd;
}

static void crowd_free(struct crowd *crowd)
{
    for (size_t i = 0; i < crowd->recorder.channel_count; i++) {
        frame_queue_free(crowd->recorder.channels[i]->frames);
        free(crowd->recorder.channels[i]);
    }
    free(crowd);
}

static void capture(struct crowd *crowd, struct frame_queue *frames)
{
    AVFrame *frame = must(av_frame_alloc());
    frame->pts = clock_now(&crowd->time.clock);
    uint64_t dropped = frame_queue_dropped(frames);
    frame_queue_put(frames, (struct delivery){.kind = DELIVERY_PICTURE, .frame = frame});
    crowd->waiting += frame_queue_dropped(frames) == dropped;
    crowd->most_waiting = MAX(crowd->most_waiting, crowd->waiting);
}

static void encode(struct crowd *crowd, int budget)
{
    while (budget > 0 && crowd->waiting > 0) {
        size_t index = crowd->turn++ % CHANNELS_MAX;
        struct delivery delivery;
        if (frame_queue_take(crowd->recorder.channels[index]->frames, &delivery, 0) <= 0)
            continue;
        delivery_release(&delivery);
        crowd->taken[index]++;
        crowd->waiting--;
        budget--;
    }
}

static void run(struct crowd *crowd, int seconds, int pictures_a_second)
{
    memset(crowd->taken, 0, sizeof(crowd->taken));
    for (int step = 0; step < seconds * RATE; step++) {
        clock_sleep(&crowd->time.clock, INTERVAL);
        for (size_t i = 0; i < crowd->recorder.channel_count; i++)
            capture(crowd, crowd->recorder.channels[i]->frames);
        encode(crowd, pictures_a_second / RATE);
        overload_adjust(&crowd->recorder);
    }
}

TEST(far_too_many_channels_soon_share_the_processor_evenly_and_recover)
{
    const int capacity = 5 * CHANNELS_MAX;
    struct crowd *crowd = crowd_new();
    run(crowd, 2, capacity);
    assert_true(crowd->recorder.overload.since);
    for (size_t i = 0; i < CHANNELS_MAX; i++)
        assert_in_range(crowd->recorder.channels[i]->share, 1, FRAME_QUEUE_FULL_SHARE / 5);

    run(crowd, 10, capacity);
    for (size_t i = 0; i < CHANNELS_MAX; i++)
        assert_in_range(crowd->taken[i], 30, 55);
    assert_in_range(crowd->most_waiting, 1, 1024);

    run(crowd, 26, 2 * RATE * CHANNELS_MAX);
    assert_false(crowd->recorder.overload.since);
    crowd_free(crowd);
}

TEST(many_channels_that_keep_up_lose_nothing)
{
    struct crowd *crowd = crowd_new();
    run(crowd, 3, RATE * CHANNELS_MAX);
    for (size_t i = 0; i < CHANNELS_MAX; i++)
        assert_int_equal(crowd->taken[i], 3 * RATE);
    crowd_free(crowd);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(far_too_many_channels_soon_share_the_processor_evenly_and_recover),
        cmocka_unit_test(many_channels_that_keep_up_lose_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
