/* Both cards, with stamped frames: none is torn, repeated, reordered, misfiled or lost uncounted.
 */
#include "tests/support/cards.h"

/* Every other camera is NTSC, and all have sound. */
static struct card_bench *start_full_card(const struct card *card)
{
    struct card_bench *bench = bench_of(card);
    for (int n = 1; n <= card->channels; n++)
        bench_add(bench,
                  (struct feed_config){.number = n,
                                       .audio = true,
                                       .sim_standard = n % 2 ? STANDARD_PAL : STANDARD_NTSC});
    bench_run(bench, 800 * MILLISECOND);
    return bench;
}

static void every_frame_arrives_whole_and_in_order(void **state)
{
    struct card_bench *bench = start_full_card(*state);
    for (int i = 0; i < bench->camera_count; i++) {
        struct bench_camera *camera = &bench->cameras[i];
        bench_assert_healthy(camera);
        assert_int_equal(camera->picture->width, 720);
        assert_int_equal(camera->picture->height, i % 2 ? 480 : 576);
        assert_int_equal(camera->skipped, 0);
        assert_int_equal(bench_status(camera).restarts, 0);
        assert_in_range(camera->worst_pts_error, 0, 40 * MILLISECOND);
        assert_true(camera->sounds >= 3);
        assert_int_equal(camera->sound_gaps, 0);
    }
    bench_free(bench);
}

static void a_late_reader_counts_each_frame_that_it_missed(void **state)
{
    struct card_bench *bench = start_full_card(*state);
    unsigned seed = 1;
    for (int i = 0; i < 25; i++) {
        bench->clock.now += rand_r(&seed) % (i % 5 ? 200 * MILLISECOND : 3 * SECOND);
        device_step(bench->device);
    }
    for (int i = 0; i < bench->camera_count; i++) {
        struct bench_camera *camera = &bench->cameras[i];
        assert_true(camera->skipped > 25);
        assert_int_equal(bench_status(camera).frames_missed, camera->skipped);
        assert_int_equal(bench_status(camera).restarts, 0);
        assert_int_equal(camera->faults, 0);
    }
    bench_free(bench);
}

static void a_copy_that_the_chip_overtakes_is_dropped(void **state)
{
    const struct card *card = *state;
    struct card_bench *bench = start_full_card(&(struct card){card->driver, card->config, 2});
    for (int round = 0; round < 3; round++) {
        bench_inject(&bench->cameras[0], "slow_host");
        bench_run(bench, 5 * SECOND);
    }
    for (int i = 0; i < bench->camera_count; i++) {
        struct bench_camera *camera = &bench->cameras[i];
        assert_true(camera->skipped > 0);
        assert_int_equal(bench_status(camera).frames_missed, camera->skipped);
        assert_int_equal(bench_status(camera).restarts, 0);
        assert_int_equal(camera->faults, 0);
    }
    bench_free(bench);
}

static void cycling_files_no_picture_under_another_camera(void **state)
{
    const struct card *card = *state;
    struct card_bench *bench = bench_of(card);
    for (int i = 0; i < 4 * card->channels; i++) {
        struct feed_config config = {.number = i / 4 + 1, .input = {(char)('1' + i % 4)}};
        config.sim_standard = i % 7 == 3 ? STANDARD_NTSC : STANDARD_PAL;
        bench_add(bench, config);
    }
    struct bench_camera *unplugged = &bench->cameras[5];
    sim_camera_set(unplugged->camera, SIM_CAMERA_PLUGGED, false);
    bench_run(bench, 5 * SECOND);
    assert_int_equal(unplugged->pictures, 0);
    assert_int_equal(bench_status(unplugged).signal, SIGNAL_LOST);

    sim_camera_set(unplugged->camera, SIM_CAMERA_PLUGGED, true);
    bench_run(bench, 2 * SECOND);
    for (int i = 0; i < bench->camera_count; i++) {
        struct bench_camera *camera = &bench->cameras[i];
        assert_true(camera->pictures >= (camera == unplugged ? 1 : 6));
        assert_int_equal(bench_status(camera).standard, sim_camera_state(camera->camera).standard);
        assert_int_equal(bench_status(camera).frames_missed, 0);
        assert_int_equal(camera->faults, 0);
    }
    bench_free(bench);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_BOTH(every_frame_arrives_whole_and_in_order),
        ON(tw6868, every_frame_arrives_whole_and_in_order),
        ON(tw6865, every_frame_arrives_whole_and_in_order),
        ON(tw6864, every_frame_arrives_whole_and_in_order),
        ON(tw6816_intx, every_frame_arrives_whole_and_in_order),
        ON_BOTH(a_late_reader_counts_each_frame_that_it_missed),
        ON(tw6816_intx, a_late_reader_counts_each_frame_that_it_missed),
        ON_BOTH(a_copy_that_the_chip_overtakes_is_dropped),
        ON(tw6816_intx, a_copy_that_the_chip_overtakes_is_dropped),
        ON_BOTH(cycling_files_no_picture_under_another_camera),
        ON(tw6816_intx, cycling_files_no_picture_under_another_camera),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
