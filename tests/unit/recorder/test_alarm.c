#include "common/sim_clock.h"
#include "recorder/alarm.h"
#include "tests/support/recording.h"

#define TICK (100 * MILLISECOND)

struct bench {
    struct site *site;
    struct sim_clock time;
    struct wallclock wall;
    struct event_reporter reporter;
    struct recorder_listener listener;
    struct alarm alarm;
    int starts, ends;
};

static void on_event(void *context, const struct event_record *event)
{
    struct bench *bench = context;
    ++*(event_is_open(event) ? &bench->starts : &bench->ends);
}

static void bench_open(struct bench *bench)
{
    struct error err;
    *bench = (struct bench){.site = site_new(NOON), .listener = {bench, .event = on_event}};
    sim_clock_init(&bench->time, NOON);
    wallclock_init(&bench->wall, &bench->time.clock);
    bench->reporter.wall = &bench->wall;
    assert_ok(
        storage_open(&bench->reporter.storage, &bench->site->config, &system_clock, NULL, &err));
    LIST_INSERT_HEAD(&bench->reporter.listeners, &bench->listener, link);
}

static void bench_close(struct bench *bench)
{
    storage_close(bench->reporter.storage);
    site_free(bench->site);
}

static void spend(struct bench *bench, int64_t duration, const char *cause)
{
    alarm_follow(&bench->alarm, &bench->reporter,
                 (struct alarm_subject){EVENT_VIDEO_LOSS, "yard", NULL, 0}, cause);
    for (int64_t spent = 0; spent < duration; spent += TICK) {
        clock_sleep(&bench->time.clock, TICK);
        alarm_tick(&bench->alarm, &bench->reporter);
    }
}

TEST(separate_faults_start_at_once_and_keep_their_true_length)
{
    struct bench bench;
    bench_open(&bench);
    for (int count = 1; count <= 3; count++) {
        spend(&bench, 0, "no signal");
        assert_int_equal(bench.starts, count);
        spend(&bench, 7 * SECOND, "no signal");
        spend(&bench, 2 * SECOND, "");
        assert_int_equal(bench.ends, count);
        assert_int_equal(bench.alarm.event.end - bench.alarm.event.start, 7 * SECOND);
        spend(&bench, MINUTE, "");
    }
    bench_close(&bench);
}

TEST(fast_flapping_is_one_alarm_and_slow_flapping_is_two)
{
    static const int good_seconds[] = {1, 3, 10, 25};
    for (size_t i = 0; i < ARRAY_LEN(good_seconds); i++) {
        struct bench bench;
        bench_open(&bench);
        for (int flap = 0; flap < 10; flap++) {
            spend(&bench, SECOND, "no signal");
            spend(&bench, good_seconds[i] * SECOND, "");
        }
        assert_int_equal(bench.starts, i == 0 ? 1 : 2);
        assert_true(alarm_is_showing(&bench.alarm));
        spend(&bench, 30 * SECOND, "");
        assert_int_equal(bench.ends, bench.starts);
        bench_close(&bench);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(separate_faults_start_at_once_and_keep_their_true_length),
        cmocka_unit_test(fast_flapping_is_one_alarm_and_slow_flapping_is_two),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
