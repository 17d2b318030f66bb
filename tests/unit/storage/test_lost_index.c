/* What events mean for retention when the index has to be built again. */
#include "storage/timeline/events.h"
#include "tests/support/recording.h"

#include <stdio.h>
#include <unistd.h>

static int64_t add_motion(struct site *site, const char *channel, int64_t start)
{
    struct event_record event = {.type = EVENT_MOTION, .start = start, .end = start};
    event.id = events_draw_sequence(storage_events(site->storage));
    event.end_sequence = events_draw_sequence(storage_events(site->storage));
    TEXT_COPY(event.channel, channel);
    events_save(storage_events(site->storage), &event, NULL, 0);
    site_flush(site);
    return event.id;
}

static bool is_kept(struct site *site, int64_t id)
{
    return events_get(storage_events(site->storage), id, &(struct event_record){0}, NULL) == 0;
}

static void restart_without(struct site *site, const char *name)
{
    site_close(site);
    require(unlink(site_path(site, name)) == 0);
    site_open(site);
}

TEST(a_new_index_knows_which_footage_has_events)
{
    struct site *site = site_new(NOON);
    site->config.volumes[0].retention = (struct retention){.max_age = HOUR, .event_max_age = DAY};
    site_open(site);
    site_record(site, "gate", 3 * MINUTE);
    int64_t event = add_motion(site, "gate", NOON + 90 * SECOND);
    restart_without(site, "state/index.db");
    site_idle(site, 2 * HOUR);
    wait_until(site_timeline(site, "gate").length == MINUTE);
    assert_int_equal(site_timeline(site, "gate").spans[0].start, NOON + MINUTE);
    assert_true(is_kept(site, event));
    site_free(site);
}

TEST(footage_whose_events_are_lost_too_is_kept_as_if_it_had_some)
{
    struct site *site = site_new(NOON);
    site->config.volumes[0].retention = (struct retention){.max_age = HOUR, .event_max_age = DAY};
    site_open(site);
    site_record(site, "gate", MINUTE);
    restart_without(site, "state/events.db");
    restart_without(site, "state/index.db");
    site_record(site, "witness", MINUTE);
    site_idle(site, 2 * HOUR);
    wait_until(site_timeline(site, "witness").count == 0);
    assert_int_equal(site_timeline(site, "gate").length, MINUTE);
    site_free(site);
}

TEST(old_events_wait_for_a_disk_that_a_new_index_has_not_seen)
{
    struct site *site = site_new(NOON);
    site_open(site);
    site_record(site, "gate", MINUTE);
    int64_t event = add_motion(site, "gate", NOON + SECOND);
    site_idle(site, 40 * DAY);
    site_close(site);
    require(rename(site_path(site, "a"), site_path(site, "away")) == 0);
    restart_without(site, "state/index.db");
    /* Every run sweeps once at its start. */
    site_close(site);
    require(rename(site_path(site, "away"), site_path(site, "a")) == 0);
    site_open(site);
    assert_true(is_kept(site, event));
    site_free(site);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_new_index_knows_which_footage_has_events),
        cmocka_unit_test(footage_whose_events_are_lost_too_is_kept_as_if_it_had_some),
        cmocka_unit_test(old_events_wait_for_a_disk_that_a_new_index_has_not_seen),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
