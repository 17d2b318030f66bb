#include "common/sim_clock.h"
#include "common/timestamp.h"
#include "common/wallclock.h"
#include "tests/support/unit.h"

#define NOON (INT64_C(1767268800) * SECOND) /* 2026-01-01T12:00:00Z */

TEST(every_spelling_of_a_time_reads_the_same)
{
    static const char *const spellings[] = {
        "2026-01-01T12:00:00.250Z",     "2026-01-01t12:00:00.250000000z",
        "2026-01-01T13:30:00.25+01:30", "2026-01-01T13:30:00.25 01:30",
        "2026-01-01 07:00:00.25-05:00", "1767268800.25",
    };
    for (size_t i = 0; i < ARRAY_LEN(spellings); i++) {
        int64_t utc = 0;
        assert_int_equal(timestamp_parse(spellings[i], &utc), 0);
        assert_int_equal(utc, NOON + 250 * MILLISECOND);
    }
    assert_string_equal(timestamp_format(NOON + 250999).text, spellings[0]);
    assert_string_equal(timestamp_format(-1).text, "1969-12-31T23:59:59.999Z");
}

TEST(what_is_not_a_time_is_refused)
{
    static const char *const mistakes[] = {
        "",
        "now",
        "2026-01-01",
        "2026-01-01T12:00:00",
        "2026-02-30T00:00:00Z",
        "1.",
        "-5",
        "99999999999999999999",
        "2026-01-01T24:00:00Z",
        "1767268800000",
        "9999-12-31T23:59:59-01:00",
        "0001-01-01T00:00:00+01:00",
    };
    int64_t utc;
    for (size_t i = 0; i < ARRAY_LEN(mistakes); i++)
        assert_int_equal(timestamp_parse(mistakes[i], &utc), -EINVAL);
}

TEST(dates_follow_a_drifting_clock_for_a_day_without_going_back)
{
    for (int ppm = -500; ppm <= 500; ppm += 1000) {
        struct sim_clock sim;
        sim_clock_init(&sim, NOON);
        sim.drift_ppm = ppm;
        struct wallclock wall;
        wallclock_init(&wall, &sim.clock);
        for (int64_t elapsed = 0; elapsed < DAY; elapsed += SECOND / 4) {
            int64_t before = wallclock_now(&wall);
            clock_sleep(&sim.clock, SECOND / 4);
            assert_int_equal(wallclock_poll(&wall), 0);
            assert_true(wallclock_now(&wall) > before);
            assert_true(llabs(wallclock_now(&wall) - clock_utc(&sim.clock)) < MILLISECOND);
        }
    }
}

TEST(a_jump_is_followed_at_once_and_reported_once)
{
    struct sim_clock sim;
    sim_clock_init(&sim, NOON);
    struct wallclock wall;
    wallclock_init(&wall, &sim.clock);
    sim.utc_offset -= 3 * HOUR;
    assert_int_equal(wallclock_poll(&wall), -3 * HOUR);
    assert_int_equal(wallclock_now(&wall), NOON - 3 * HOUR);
    assert_int_equal(wallclock_poll(&wall), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_spelling_of_a_time_reads_the_same),
        cmocka_unit_test(what_is_not_a_time_is_refused),
        cmocka_unit_test(dates_follow_a_drifting_clock_for_a_day_without_going_back),
        cmocka_unit_test(a_jump_is_followed_at_once_and_reported_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
