#include "tests/support/recording.h"

#include <time.h>

static struct segment_list *open_all(struct site *site, const char *channel)
{
    struct error err;
    struct segment_list *list;
    struct segment_query query = {.channel = channel, .start = INT64_MIN, .end = INT64_MAX};
    assert_ok(segments_open(&list, storage_timeline(site->storage), &query, &err));
    return list;
}

TEST(segments_run_on_as_one_span_that_includes_the_open_one)
{
    struct site *site = site_new(NOON);
    site_open(site);
    struct test_camera camera = test_camera_open(site, "gate");
    test_camera_run(&camera, 150 * SECOND);
    site_flush(site);

    struct site_timeline timeline = site_timeline(site, "gate");
    assert_int_equal(timeline.count, 1);
    assert_int_equal(timeline.spans[0].start, NOON);
    assert_int_equal(timeline.spans[0].end, NOON + 150 * SECOND);
    assert_true(timeline.spans[0].growing);
    assert_int_equal(site_count_files(site, "a", ".mp4", NULL), 3);
    assert_int_equal(site_check_footage(site, "gate"), camera.pictures);

    /* A range that touches only the open segment, or only the first, still gets the whole span. */
    struct error err;
    for (int64_t at = NOON; at < NOON + 150 * SECOND; at += 149 * SECOND) {
        struct recording *spans;
        require(recordings_list(storage_timeline(site->storage), "gate", at, at + 1, &spans,
                                &err) == 1);
        assert_int_equal(spans[0].end - spans[0].start, 150 * SECOND);
        free(spans);
    }
    test_camera_close(&camera);
    site_close(site);
    site_open(site);
    assert_int_equal(site_timeline(site, "gate").length, 150 * SECOND);
    assert_false(site_timeline(site, "gate").spans[0].growing);
    assert_int_equal(site_check_footage(site, "gate"), camera.pictures);
    assert_int_equal(site_timeline(site, "yard").count, 0);
    site_free(site);
}

TEST(a_pause_breaks_the_span_but_a_new_format_does_not)
{
    struct site *site = site_new(NOON);
    site_open(site);
    struct test_camera camera = test_camera_open(site, "gate");
    test_camera_run(&camera, 4 * SECOND);
    test_camera_set_width(&camera, 320);
    test_camera_run(&camera, 4 * SECOND);
    site_idle(site, 5 * SECOND);
    test_camera_run(&camera, 4 * SECOND);
    test_camera_close(&camera);
    site_flush(site);

    struct site_timeline timeline = site_timeline(site, "gate");
    assert_int_equal(timeline.count, 2);
    assert_int_equal(timeline.spans[0].end, NOON + 8 * SECOND);
    assert_int_not_equal(timeline.spans[0].id, timeline.spans[1].id);
    struct segment_list *list = open_all(site, "gate");
    assert_int_equal(segments_count(list), 3);
    assert_int_equal(segments_at(list, 0)->video->codec->width, 160);
    assert_int_equal(segments_at(list, 1)->video->codec->width, 320);
    segments_close(list);
    site_free(site);
}

/* Returns how many there are. Each must be dated within 80 ms of when it was heard. */
static int check_sound(struct site *site, size_t stride)
{
    struct error err;
    struct segment_list *list = open_all(site, "gate");
    int count = 0;
    for (size_t i = 0; i < segments_count(list); i++) {
        struct sample_table table;
        assert_ok(segments_load_samples(list, i, &table, &err));
        count += (int)table.audio_count;
        for (size_t n = 0; n < table.audio_count; n += stride) {
            int64_t heard, listed = segment_date(segments_at(list, i), table.audio[n].pts);
            assert_ok(segments_read(list, i, table.audio[n].offset, &heard, sizeof(heard), &err));
            assert_in_range(llabs(listed - heard), 0, 80 * MILLISECOND);
        }
        sample_table_free(&table);
    }
    segments_close(list);
    return count;
}

TEST(late_sound_goes_to_the_segment_of_its_time)
{
    struct site *site = site_new(NOON);
    site->config.segment_duration = 2 * SECOND;
    site_open(site);
    struct test_camera camera = test_camera_open(site, "gate");
    camera.sound_lag = 400 * MILLISECOND;
    test_camera_run(&camera, SECOND);
    for (int i = 0; i < 40; i++) {
        test_camera_run(&camera, camera.interval);
        site_flush(site);
    }
    test_camera_close(&camera);
    site_flush(site);
    assert_int_equal(check_sound(site, 1), camera.sounds);
    site_free(site);
}

TEST(a_day_at_500_ppm_keeps_time)
{
    struct site *site = site_new(NOON);
    site->sim.drift_ppm = 500;
    site->config.segment_duration = 10 * MINUTE;
    site_open(site);
    struct test_camera camera = test_camera_open(site, "gate");
    camera.interval = SECOND;
    camera.size = 8;
    camera.sound_lag = 200 * MILLISECOND;
    for (int hour = 0; hour < 24; hour++) {
        test_camera_run(&camera, HOUR);
        site_flush(site);
    }
    test_camera_close(&camera);
    site_flush(site);

    struct site_timeline timeline = site_timeline(site, "gate");
    assert_int_equal(timeline.count, 1);
    assert_in_range(llabs(timeline.spans[0].end - clock_utc(&site->sim.clock)), 0, SECOND / 10);
    assert_int_equal(site_check_footage(site, "gate"), camera.pictures);
    assert_in_range(check_sound(site, 100), camera.sounds - 16, camera.sounds);
    site_free(site);
}

TEST(steps_of_the_clock_overwrite_and_hide_nothing)
{
    static const int64_t steps[] = {NOON, -3 * HOUR, 3 * HOUR - 25 * SECOND, 5 * HOUR};
    struct site *site = site_new(5 * SECOND);
    site_open(site);
    struct test_camera camera = test_camera_open(site, "gate");
    camera.key_interval = 5;
    test_camera_run(&camera, 20 * SECOND);
    for (size_t i = 0; i < ARRAY_LEN(steps); i++) {
        site->sim.utc_offset += steps[i];
        test_camera_run(&camera, 20 * SECOND);
    }
    test_camera_close(&camera);
    site_flush(site);

    struct site_timeline timeline = site_timeline(site, "gate");
    assert_int_equal(timeline.count, 5);
    assert_int_equal(timeline.length, 100 * SECOND);
    assert_int_equal(timeline.spans[0].start, 5 * SECOND);
    assert_true(timeline.spans[3].start < timeline.spans[2].end);
    assert_int_equal(site_check_footage(site, "gate"), camera.pictures);
    site_free(site);
}

TEST(daylight_saving_changes_nothing)
{
    static const int64_t changes[] = {1806195600, 1824944400}; /* in Europe in 2027 */
    setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3", 1);
    tzset();
    for (size_t i = 0; i < ARRAY_LEN(changes); i++) {
        struct site *site = site_new(changes[i] * SECOND - 2 * MINUTE);
        site_open(site);
        int pictures = site_record(site, "gate", 4 * MINUTE);
        assert_int_equal(site_timeline(site, "gate").count, 1);
        assert_int_equal(site_check_footage(site, "gate"), pictures);
        char last[STORAGE_PATH_SIZE];
        assert_int_equal(site_count_files(site, "a", ".mp4", last), 4);
        assert_contains(last, "/010100Z-");
        site_free(site);
    }
}

TEST(a_step_between_keyframes_loses_no_picture)
{
    struct site *site = site_new(NOON);
    site_open(site);
    struct test_camera camera = test_camera_open(site, "gate");
    camera.key_interval = 50;
    test_camera_run(&camera, 3 * SECOND);
    site_flush(site);
    site->sim.utc_offset -= HOUR;
    test_camera_run(&camera, 17 * SECOND);
    test_camera_close(&camera);
    site_flush(site);

    struct site_timeline timeline = site_timeline(site, "gate");
    assert_int_equal(timeline.count, 2);
    assert_int_equal(timeline.spans[1].end, NOON + 10 * SECOND);
    assert_int_equal(timeline.length, 20 * SECOND);
    site_free(site);
}

TEST(changing_volumes_leaves_no_gap)
{
    struct site *site = site_new(NOON);
    site_open(site);
    struct test_camera camera = test_camera_open(site, "gate");
    test_camera_run(&camera, 5 * SECOND);
    site_flush(site);
    site->config.volume_count = 0;
    site_add_volume(site, "b");
    storage_configure(site->storage, &site->config);
    test_camera_run(&camera, 5 * SECOND);
    test_camera_close(&camera);
    site_flush(site);

    assert_int_equal(site_timeline(site, "gate").count, 1);
    assert_int_equal(site_timeline(site, "gate").length, 10 * SECOND);
    assert_int_equal(site_count_files(site, "b", ".mp4", NULL), 1);
    assert_int_equal(site->faults_begun, 0);
    site_free(site);
}

TEST(a_second_recorder_is_refused)
{
    struct site *site = site_new(NOON);
    site_open(site);
    struct error err;
    struct storage *second;
    assert_int_equal(storage_open(&second, &site->config, &site->sim.clock, NULL, &err), -EBUSY);
    assert_contains(err.message, "another dvrd");
    site_free(site);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(segments_run_on_as_one_span_that_includes_the_open_one),
        cmocka_unit_test(a_pause_breaks_the_span_but_a_new_format_does_not),
        cmocka_unit_test(late_sound_goes_to_the_segment_of_its_time),
        cmocka_unit_test(a_day_at_500_ppm_keeps_time),
        cmocka_unit_test(steps_of_the_clock_overwrite_and_hide_nothing),
        cmocka_unit_test(daylight_saving_changes_nothing),
        cmocka_unit_test(a_step_between_keyframes_loses_no_picture),
        cmocka_unit_test(changing_volumes_leaves_no_gap),
        cmocka_unit_test(a_second_recorder_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
