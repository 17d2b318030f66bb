#include "tests/support/unit.h"

#include "common/clock.h"
#include "hw/timing/stamper.h"

#define FRAME (40 * MILLISECOND)
#define START (1000 * SECOND)

/* Stamps a packet, and checks what must hold of every one. */
static struct stamp stamp(struct stamper *stamper, int64_t time, int64_t arrival, bool b_frame,
                          int depth)
{
    int64_t previous = stamper->timeline.newest;
    struct stamp result = stamper_stamp(stamper, time, arrival, b_frame, depth);
    assert_true(result.dts > previous && result.pts >= result.dts && result.duration > 0);
    return result;
}

TEST(network_jitter_does_not_show)
{
    struct stamper stamper = {0};
    unsigned seed = 1;
    int64_t last = 0;
    for (int i = 0; i < 1000; i++) {
        int64_t arrival = START + i * FRAME + rand_r(&seed) % (30 * MILLISECOND);
        int64_t pts = stamp(&stamper, i * FRAME, arrival, false, 0).pts;
        if (i > 0)
            assert_in_range(pts - last, FRAME - FRAME / 20, FRAME + FRAME / 20);
        last = pts;
    }
}

TEST(a_clock_that_drifts_for_an_hour_is_followed)
{
    for (int per_mille = -5; per_mille <= 5; per_mille += 10) {
        struct stamper stamper = {0};
        for (int64_t time = 0; time < HOUR; time += FRAME) {
            int64_t arrival = START + time + time * per_mille / 1000;
            assert_true(llabs(stamp(&stamper, time, arrival, false, 0).pts - arrival) < FRAME);
        }
    }
}

TEST(a_burst_after_a_stall_keeps_its_spacing)
{
    struct stamper stamper = {0};
    for (int i = 0; i < 300; i++) {
        int64_t arrival = START + (i >= 100 && i < 200 ? 200 : i) * FRAME;
        assert_int_equal(stamp(&stamper, i * FRAME, arrival, false, 0).pts, START + i * FRAME);
    }
}

TEST(jumps_of_any_size_are_taken_out)
{
    static const int64_t jumps[] = {-DAY, -SECOND, -FRAME, SECOND, 5 * SECOND, DAY, INT64_MAX / 2};
    for (size_t j = 0; j < ARRAY_LEN(jumps); j++) {
        struct stamper stamper = {0};
        for (int i = 0; i < 100; i++) {
            int64_t arrival = START + i * FRAME, time = i * FRAME + (i >= 50 ? jumps[j] : 0);
            assert_int_equal(stamp(&stamper, time, arrival, false, 0).pts, arrival);
        }
    }
}

/* Groups of P B B B as a pyramid, which reorders by two. Fills in pts in the order of showing. */
static void send_pyramids(int64_t frame, int declared_depth, int64_t jump, int64_t shown[201])
{
    static const int order[] = {4, 2, 1, 3};
    struct stamper stamper = {0};
    shown[0] = stamp(&stamper, 0, START, false, declared_depth).pts;
    for (int i = 0; i < 200; i++) {
        int number = i / 4 * 4 + order[i % 4];
        shown[number] = stamp(&stamper, number * frame + (i >= 100 ? jump : 0),
                              START + (i + 1) * frame, i % 4 != 0, declared_depth)
                            .pts;
    }
}

TEST(b_frames_keep_their_order_at_any_rate)
{
    for (int64_t frame = FRAME / 2; frame <= 250 * MILLISECOND; frame += FRAME) {
        int64_t shown[201];
        send_pyramids(frame, 2, 0, shown);
        for (int i = 1; i <= 200; i++)
            assert_in_range(shown[i] - shown[i - 1], frame * 7 / 10, frame * 13 / 10);
    }
}

TEST(b_frames_that_were_not_declared_settle_down)
{
    int64_t shown[201];
    send_pyramids(FRAME, 0, 0, shown);
    for (int i = 13; i <= 200; i++)
        assert_in_range(shown[i] - shown[i - 1], FRAME * 7 / 10, FRAME * 13 / 10);
}

TEST(b_frames_settle_down_after_a_jump)
{
    for (int64_t jump = -HOUR; jump <= HOUR; jump += 2 * HOUR) {
        int64_t shown[201];
        send_pyramids(FRAME, 2, jump, shown);
        for (int i = 113; i <= 200; i++)
            assert_in_range(shown[i] - shown[i - 1], FRAME * 7 / 10, FRAME * 13 / 10);
        assert_true(llabs(shown[200] - START - 200 * FRAME) < 5 * FRAME);
    }
}

TEST(nonsense_still_gives_times_near_the_present)
{
    struct stamper stamper = {0};
    unsigned seed = 7;
    for (int i = 0; i < 20000; i++) {
        int64_t time = (rand_r(&seed) - RAND_MAX / 2) * (INT64_C(1) << rand_r(&seed) % 33) / 4096;
        int64_t arrival = START + i * FRAME;
        struct stamp result = stamp(&stamper, time, arrival, rand_r(&seed) % 2, rand_r(&seed) % 3);
        assert_true(llabs(result.pts - arrival) < MINUTE);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(network_jitter_does_not_show),
        cmocka_unit_test(a_clock_that_drifts_for_an_hour_is_followed),
        cmocka_unit_test(a_burst_after_a_stall_keeps_its_spacing),
        cmocka_unit_test(jumps_of_any_size_are_taken_out),
        cmocka_unit_test(b_frames_keep_their_order_at_any_rate),
        cmocka_unit_test(b_frames_that_were_not_declared_settle_down),
        cmocka_unit_test(b_frames_settle_down_after_a_jump),
        cmocka_unit_test(nonsense_still_gives_times_near_the_present),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
