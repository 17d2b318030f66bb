/* The recording policy, in front of real storage on a simulated clock. */
#include "recorder/record_policy.h"
#include "tests/support/recording.h"

#define INTERVAL  (200 * MILLISECOND)
#define PRE_ROLL  (5 * SECOND)
#define POST_ROLL (10 * SECOND)

struct scene {
    struct site *site;
    struct test_camera camera;
    struct record_policy policy;
    bool key_wanted;
};

static void scene_open(struct scene *scene, enum record_mode mode)
{
    *scene = (struct scene){.site = site_new(NOON), .key_wanted = true};
    site_open(scene->site);
    scene->camera = test_camera_open(scene->site, "gate");
    scene->policy =
        (struct record_policy){scene->camera.writer, .rules = {mode, PRE_ROLL, POST_ROLL}};
}

/* An idle encoder makes a keyframe only when it is asked to. */
static void run_until(struct scene *scene, int seconds)
{
    struct site *site = scene->site;
    for (; wallclock_now(&site->wall) < NOON + seconds * SECOND; site->sim.now += INTERVAL) {
        struct packet *packet = packet_new(scene->camera.video, (uint8_t[]){0, 0, 0, 1, 1}, 5);
        packet->pts = packet->dts = site->sim.now;
        packet->utc = wallclock_now(&site->wall);
        packet->duration = INTERVAL;
        packet->key = scene->key_wanted;
        scene->key_wanted = record_policy_pass(&scene->policy, packet);
        packet_unref(&packet);
    }
}

static void trigger(struct scene *scene, unsigned which, bool active, int64_t ago)
{
    record_policy_trigger(&scene->policy, which, active, scene->site->sim.now - ago);
}

static struct site_timeline scene_close(struct scene *scene)
{
    record_policy_stop(&scene->policy);
    test_camera_close(&scene->camera);
    site_flush(scene->site);
    struct site_timeline timeline = site_timeline(scene->site, "gate");
    site_free(scene->site);
    return timeline;
}

/* A recording begins at a keyframe, so it may begin a little early. */
static void assert_covers(const struct recording *span, int start, int end)
{
    assert_in_range(span->start, NOON + (start - 3) * SECOND, NOON + start * SECOND);
    assert_in_range(span->end, NOON + end * SECOND, NOON + (end + 1) * SECOND);
}

TEST(motion_is_recorded_from_before_it_began_until_after_it_ended)
{
    struct scene scene;
    scene_open(&scene, RECORD_MOTION);
    run_until(&scene, 63);
    trigger(&scene, 0, true, 3 * SECOND); /* a detector dates its news back */
    run_until(&scene, 72);
    trigger(&scene, 0, false, 2 * SECOND);
    run_until(&scene, 200);
    assert_in_range(scene.policy.held.list.count, 1, 15 * SECOND / INTERVAL);
    struct site_timeline timeline = scene_close(&scene);
    assert_int_equal(timeline.count, 1);
    assert_covers(&timeline.spans[0], 55, 80);
}

TEST(a_pre_roll_that_reaches_the_last_recording_leaves_no_gap)
{
    for (int pause = 1; pause <= 15; pause++) {
        struct scene scene;
        scene_open(&scene, RECORD_MOTION);
        run_until(&scene, 20);
        trigger(&scene, 0, true, 0);
        trigger(&scene, 0, false, 0);
        run_until(&scene, 20 + pause);
        trigger(&scene, 0, true, 0);
        trigger(&scene, 0, false, 0);
        run_until(&scene, 60);
        struct site_timeline timeline = scene_close(&scene);
        struct recording whole = {.start = timeline.spans[0].start,
                                  .end = timeline.spans[timeline.count - 1].end};
        assert_covers(&whole, 15, 30 + pause);
        assert_int_equal(timeline.length, whole.end - whole.start);
    }
}

TEST(recording_lasts_until_the_last_trigger_ends)
{
    struct scene scene;
    scene_open(&scene, RECORD_MOTION);
    run_until(&scene, 20);
    trigger(&scene, 0, true, 0);
    trigger(&scene, 1, true, 0);
    trigger(&scene, 0, false, 0);
    run_until(&scene, 50);
    trigger(&scene, 1, false, 0);
    run_until(&scene, 90);
    struct site_timeline timeline = scene_close(&scene);
    assert_int_equal(timeline.count, 1);
    assert_covers(&timeline.spans[0], 15, 60);
}

TEST(motion_that_is_found_long_after_its_end_is_still_recorded)
{
    struct scene scene;
    scene_open(&scene, RECORD_MOTION);
    scene.policy.analysis_lag = 30 * SECOND;
    run_until(&scene, 90);
    trigger(&scene, 0, true, 28 * SECOND);
    trigger(&scene, 0, false, 26 * SECOND);
    trigger(&scene, 0, true, 20 * SECOND);
    trigger(&scene, 0, false, 18 * SECOND);
    run_until(&scene, 120);
    struct site_timeline timeline = scene_close(&scene);
    assert_int_equal(timeline.count, 1);
    assert_covers(&timeline.spans[0], 57, 90);
}

TEST(nothing_from_while_it_was_off_is_ever_stored)
{
    struct scene scene;
    scene_open(&scene, RECORD_OFF);
    trigger(&scene, 0, true, 0);
    run_until(&scene, 20);
    scene.policy.rules.mode = RECORD_MOTION;
    run_until(&scene, 30);
    struct site_timeline timeline = scene_close(&scene);
    assert_int_equal(timeline.count, 1);
    assert_in_range(timeline.spans[0].start, NOON + 20 * SECOND, NOON + 21 * SECOND);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(motion_is_recorded_from_before_it_began_until_after_it_ended),
        cmocka_unit_test(a_pre_roll_that_reaches_the_last_recording_leaves_no_gap),
        cmocka_unit_test(recording_lasts_until_the_last_trigger_ends),
        cmocka_unit_test(motion_that_is_found_long_after_its_end_is_still_recorded),
        cmocka_unit_test(nothing_from_while_it_was_off_is_ever_stored),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
