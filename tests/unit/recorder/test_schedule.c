#include "common/clock.h"
#include "common/timestamp.h"
#include "recorder/settings.h"
#include "tests/support/unit.h"

#include <time.h>

static struct schedule schedule_in(const char *zone, const char *rules)
{
    setenv("TZ", zone, true);
    tzset();
    struct error err;
    struct schedule schedule;
    json_t *json;
    assert_ok(settings_parse("schedule", rules, &json, &err));
    assert_ok(schedule_from_json(&schedule, json, &err));
    json_decref(json);
    return schedule;
}

static int64_t utc_of(const char *text)
{
    int64_t utc;
    require(timestamp_parse(text, &utc) == 0);
    return utc;
}

static enum record_mode mode_at(const struct schedule *schedule, const char *time)
{
    return schedule_mode_at(schedule, RECORD_CONTINUOUS, utc_of(time));
}

static int minutes_off_in_a_day_from(const struct schedule *schedule, const char *start)
{
    int minutes = 0;
    for (int64_t time = utc_of(start); time < utc_of(start) + DAY; time += MINUTE)
        minutes += schedule_mode_at(schedule, RECORD_CONTINUOUS, time) == RECORD_OFF;
    return minutes;
}

TEST(the_first_rule_that_covers_a_moment_wins)
{
    /* The 5th is a Monday. */
    struct schedule week =
        schedule_in("Asia/Kolkata", "mon 12:00-13:00 off | mon-fri 8:00-18:00 motion");
    assert_int_equal(mode_at(&week, "2026-01-05T07:59:59+05:30"), RECORD_CONTINUOUS);
    assert_int_equal(mode_at(&week, "2026-01-05T08:00:00+05:30"), RECORD_MOTION);
    assert_int_equal(mode_at(&week, "2026-01-05T12:30:00+05:30"), RECORD_OFF);
    assert_int_equal(mode_at(&week, "2026-01-06T12:30:00+05:30"), RECORD_MOTION);
    assert_int_equal(mode_at(&week, "2026-01-09T18:00:00+05:30"), RECORD_CONTINUOUS);
    assert_int_equal(mode_at(&week, "2026-01-10T12:00:00+05:30"), RECORD_CONTINUOUS);
}

TEST(a_night_belongs_to_the_day_that_it_starts_on)
{
    struct schedule week = schedule_in("UTC", "sat-sun 22:00-06:00 off");
    assert_int_equal(mode_at(&week, "2026-01-03T05:00:00Z"), RECORD_CONTINUOUS);
    assert_int_equal(mode_at(&week, "2026-01-03T23:00:00Z"), RECORD_OFF);
    assert_int_equal(mode_at(&week, "2026-01-05T05:59:00Z"), RECORD_OFF);
    assert_int_equal(mode_at(&week, "2026-01-05T23:00:00Z"), RECORD_CONTINUOUS);
}

TEST(rules_follow_the_clock_on_the_wall_through_both_changes)
{
    struct schedule week = schedule_in("Europe/Berlin", "daily 22:00-06:00 off");
    assert_int_equal(minutes_off_in_a_day_from(&week, "2026-03-21T12:00:00Z"), 8 * 60);
    assert_int_equal(minutes_off_in_a_day_from(&week, "2026-03-28T12:00:00Z"), 7 * 60);
    assert_int_equal(minutes_off_in_a_day_from(&week, "2026-10-24T12:00:00Z"), 9 * 60);
}

TEST(a_bad_rule_is_explained)
{
    static const char *const mistakes[][2] = {
        {"mon 08:00 motion", "mon-fri 08:00-18:00"},
        {"moon 08:00-18:00 off", "moon"},
        {"mon 8-18 off", "time of day"},
        {"mon 08:00-24:01 off", "24:01"},
        {"mon 08:00-18:00 never", "never"},
    };
    for (size_t i = 0; i < ARRAY_LEN(mistakes); i++) {
        struct error err;
        json_t *json;
        assert_int_equal(settings_parse("schedule", mistakes[i][0], &json, &err), -EINVAL);
        assert_contains(err.message, mistakes[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_first_rule_that_covers_a_moment_wins),
        cmocka_unit_test(a_night_belongs_to_the_day_that_it_starts_on),
        cmocka_unit_test(rules_follow_the_clock_on_the_wall_through_both_changes),
        cmocka_unit_test(a_bad_rule_is_explained),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
