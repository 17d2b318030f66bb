#include "recorder/frame_queue.h"
#include "tests/support/unit.h"

#define INTERVAL (40 * MILLISECOND)

static void put_picture(struct intake *intake, int64_t pts)
{
    AVFrame *frame = must(av_frame_alloc());
    frame->pts = pts;
    intake_put(intake, (struct delivery){.kind = DELIVERY_PICTURE, .frame = frame});
}

/* Its pts, or -1 if none is waiting. */
static int64_t take_picture(struct intake *intake)
{
    struct delivery delivery;
    if (intake_take(intake, &delivery, 0) <= 0)
        return -1;
    int64_t pts = delivery.frame->pts;
    delivery_release(&delivery);
    return pts;
}

TEST(a_lower_share_leaves_pictures_out_evenly_and_counts_them)
{
    for (int share = 1; share <= INTAKE_FULL_SHARE; share++) {
        struct intake *intake = intake_new();
        intake_set_share(intake, share);
        int64_t last = 0, shortest = INT64_MAX, longest = 0;
        int taken = 0;
        for (int i = 1; i <= 1000; i++) {
            put_picture(intake, i * INTERVAL);
            int64_t pts = take_picture(intake);
            if (pts < 0)
                continue;
            shortest = MIN(shortest, pts - last);
            longest = MAX(longest, pts - last);
            last = pts;
            taken++;
        }
        assert_in_range(longest - shortest, 0, INTERVAL);
        assert_in_range(longest, INTERVAL, SECOND / 2);
        assert_in_range(taken, 10 * share - 1, MAX(10 * share, 84));
        assert_int_equal(intake_dropped(intake), 1000 - taken);
        intake_free(intake);
    }
}

TEST(a_stuck_consumer_costs_no_more_than_half_a_second_of_pictures)
{
    struct intake *intake = intake_new();
    for (int i = 1; i <= 1000; i++)
        put_picture(intake, i * INTERVAL);
    assert_int_equal(intake_take_pressure(intake), INTAKE_OVERFLOWING);
    int waiting = 0;
    while (take_picture(intake) >= 0)
        waiting++;
    assert_in_range(waiting, 10, 15);
    assert_int_equal(intake_dropped(intake), 1000 - waiting);
    intake_free(intake);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_lower_share_leaves_pictures_out_evenly_and_counts_them),
        cmocka_unit_test(a_stuck_consumer_costs_no_more_than_half_a_second_of_pictures),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
