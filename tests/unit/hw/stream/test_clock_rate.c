#include "tests/support/unit.h"

#include "common/clock.h"
#include "hw/timing/sound_stamper.h"
#include "hw/timing/stamper.h"

#include <math.h>

#define START       (1000 * SECOND)
#define FRAME       (40 * MILLISECOND)
#define SOUND_FRAME (20 * MILLISECOND)

/* How many seconds a camera stamps in a real one. */
static const double speeds[] = {1 / 90.0, 0.1, 0.5, 0.7, 0.93, 0.99, 1, 1.01, 1.08, 1.5, 2, 11, 90};

static int64_t jitter(int64_t most)
{
    static unsigned seed = 1;
    return rand_r(&seed) % most;
}

static int64_t at_speed(int64_t time, double speed)
{
    return llround((double)time * speed);
}

TEST(pictures_run_evenly_and_on_time_whatever_the_clocks_speed)
{
    for (size_t i = 0; i < ARRAY_LEN(speeds); i++) {
        for (int64_t frame = FRAME; frame <= SECOND; frame *= 5) {
            struct stamper stamper = {0};
            int64_t last = 0, settled = 8 * SECOND + 8 * frame;
            for (int64_t time = 0; time < 2 * MINUTE; time += frame) {
                int64_t arrival = START + time + jitter(30 * MILLISECOND);
                int64_t pts =
                    stamper_stamp(&stamper, at_speed(time, speeds[i]), arrival, false, 0).pts;
                if (time > settled) {
                    assert_in_range(pts - last, frame * 3 / 4, frame * 5 / 4);
                    assert_in_range(pts, START + time - SECOND / 8, START + time + SECOND / 8);
                }
                last = pts;
            }
        }
    }
}

TEST(b_frames_keep_their_order_whatever_the_clocks_speed)
{
    static const int order[] = {4, 2, 1, 3};
    for (size_t i = 0; i < ARRAY_LEN(speeds); i++) {
        struct stamper stamper = {0};
        int64_t shown[1001];
        stamper_stamp(&stamper, 0, START, false, 2);
        for (int sent = 0; sent < 1000; sent++) {
            int number = sent / 4 * 4 + order[sent % 4];
            shown[number] = stamper_stamp(&stamper, at_speed(number * FRAME, speeds[i]),
                                          START + (sent + 1) * FRAME, sent % 4 != 0, 2)
                                .pts;
        }
        for (int number = 250; number <= 1000; number++)
            assert_in_range(shown[number] - shown[number - 1], FRAME / 2, FRAME * 3 / 2);
    }
}

/* As when a camera halves its frame rate at night, and stamps the same steps as before. */
TEST(a_change_of_speed_is_followed)
{
    struct clock_rate rate = {0};
    int64_t arrival = START;
    for (int64_t time = 0; time < 3 * MINUTE; time += FRAME) {
        bool night = time >= MINUTE && time < 2 * MINUTE;
        arrival += night ? 2 * FRAME : FRAME;
        clock_rate_watch(&rate, time, arrival + jitter(30 * MILLISECOND));
        if (time % MINUTE > 15 * SECOND)
            assert_true(fabs(rate.factor / (night ? 2 : 1) - 1) < 0.02);
    }
}

TEST(stalls_batches_and_jumps_say_nothing_about_the_speed)
{
    for (int64_t held = SECOND / 10; held < 5 * SECOND; held += SECOND / 7) {
        struct clock_rate stalled = {0}, batched = {0}, jumping = {0};
        for (int64_t time = 0; time < 2 * MINUTE; time += FRAME) {
            int64_t into = (time + 5 * SECOND) % (6 * SECOND);
            int64_t wait = MAX(held - into, 0), batch_wait = held - time % held;
            assert_false(clock_rate_watch(&stalled, time, START + time + wait));
            assert_false(clock_rate_watch(&batched, time, START + time + batch_wait));
            assert_false(
                clock_rate_watch(&jumping, time + time / (5 * SECOND) * HOUR, START + time));
        }
        assert_true(fabs(stalled.factor - 1) < 0.01 && fabs(batched.factor - 1) < 0.01);
        assert_true(jumping.factor == 1);
    }
}

/* Three seconds would end the recording until the next keyframe. */
TEST(a_backlog_leaves_no_break_between_pictures)
{
    for (int slowdown = 2; slowdown <= 8; slowdown++) {
        for (int64_t from = SECOND; from < 20 * SECOND; from += SECOND) {
            struct stamper stamper = {0};
            int64_t arrival = START, last = START;
            for (int64_t time = 0; time < 90 * SECOND; time += FRAME) {
                bool congested = time > from && time < from + 5 * SECOND;
                arrival = MAX(START + time, arrival + (congested ? slowdown * FRAME : FRAME / 4));
                int64_t pts = stamper_stamp(&stamper, time, arrival, false, 0).pts;
                assert_true(pts - last < 2500 * MILLISECOND);
                last = pts;
            }
            assert_in_range(last, arrival - SECOND / 8, arrival + SECOND / 8);
        }
    }
}

/* As with HLS: each second comes whole, at the next time that the camera is asked. */
TEST(a_source_that_is_polled_is_not_taken_for_a_slow_clock)
{
    for (int64_t poll = 500 * MILLISECOND; poll < 1500 * MILLISECOND; poll += 30 * MILLISECOND) {
        struct clock_rate rate = {0};
        for (int64_t time = 0; time < 3 * MINUTE; time += FRAME) {
            int64_t ready = (time / SECOND + 1) * SECOND;
            clock_rate_watch(&rate, time, START + (ready / poll + 1) * poll);
            assert_true(rate.factor == 1);
        }
    }
}

static AVFrame *silence(int samples, int64_t pts)
{
    AVFrame *sound = av_frame_alloc();
    sound->format = AV_SAMPLE_FMT_S16;
    sound->ch_layout = (AVChannelLayout)AV_CHANNEL_LAYOUT_MONO;
    sound->sample_rate = 8000;
    sound->nb_samples = samples;
    sound->pts = pts;
    frame_set_duration(sound, samples * SECOND / 8000);
    assert_int_equal(av_frame_get_buffer(sound, 0), 0);
    av_samples_set_silence(sound->data, 0, samples, 1, sound->format);
    return sound;
}

/* Sends a minute of sound that claims 8 kHz. Returns how many samples its last half comes to. */
static int send_sound(int samples, double speed, int lose_one_in)
{
    struct sound_stamper stamper = {0};
    int total = 0;
    for (int64_t time = 0; time < MINUTE; time += SOUND_FRAME) {
        if (lose_one_in && time / SOUND_FRAME % lose_one_in == 5)
            continue;
        int64_t arrival = START + time + SOUND_FRAME + jitter(20 * MILLISECOND);
        AVFrame *sound =
            sound_stamper_stamp(&stamper, silence(samples, at_speed(time, speed)), arrival);
        assert_int_equal(sound->sample_rate, 8000);
        if (time > 10 * SECOND)
            assert_in_range(sound->pts, START + time - SECOND / 10, START + time + SECOND / 10);
        total += time >= MINUTE / 2 ? sound->nb_samples : 0;
        av_frame_free(&sound);
    }
    sound_stamper_close(&stamper);
    return total;
}

TEST(sound_with_wrong_stamps_keeps_its_samples)
{
    for (size_t i = 0; i < ARRAY_LEN(speeds); i++)
        assert_int_equal(send_sound(160, speeds[i], 0), 30 * 8000);
}

TEST(sound_with_a_wrong_sample_rate_is_resampled)
{
    static const int samples[] = {80, 156, 164, 320, 960};
    for (size_t i = 0; i < ARRAY_LEN(samples); i++) {
        assert_in_range(send_sound(samples[i], samples[i] / 160.0, 0), 30 * 7970, 30 * 8030);
        assert_in_range(send_sound(samples[i], 1, 0), 30 * 7970, 30 * 8030);
    }
}

TEST(lost_sound_is_not_taken_for_a_slow_clock)
{
    assert_int_equal(send_sound(160, 1, 10), 27 * 8000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pictures_run_evenly_and_on_time_whatever_the_clocks_speed),
        cmocka_unit_test(b_frames_keep_their_order_whatever_the_clocks_speed),
        cmocka_unit_test(a_change_of_speed_is_followed),
        cmocka_unit_test(stalls_batches_and_jumps_say_nothing_about_the_speed),
        cmocka_unit_test(a_backlog_leaves_no_break_between_pictures),
        cmocka_unit_test(a_source_that_is_polled_is_not_taken_for_a_slow_clock),
        cmocka_unit_test(sound_with_wrong_stamps_keeps_its_samples),
        cmocka_unit_test(sound_with_a_wrong_sample_rate_is_resampled),
        cmocka_unit_test(lost_sound_is_not_taken_for_a_slow_clock),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
