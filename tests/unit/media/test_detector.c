/* What a detection says: zones, masks, sizes, its box and best moment, activity, the chip's map. */
#include "tests/support/unit.h"

#include "common/clock.h"
#include "media/detect/detector.h"
#include "media/quantile.h"

#define COLUMNS  80 /* sums: the picture is 320x240 */
#define ROWS     60
#define INTERVAL (120 * MILLISECOND)
#define ARRIVAL  (3 * SECOND)

struct findings {
    int started, ended, thumbnails;
    int64_t now, raised_at;
    struct detection last;
    struct activity_grid activity;
};

static void on_detection(void *context, const struct detection *detection)
{
    struct findings *findings = context;
    assert_int_equal(detection->kind, DETECTION_MOTION);
    if (detection->phase == DETECTION_STARTED && findings->started++ == 0)
        findings->raised_at = findings->now;
    findings->ended += detection->phase == DETECTION_ENDED;
    findings->thumbnails += detection->best_is_now;
    findings->last = *detection;
}

static void on_activity(void *context, int64_t pts UNUSED, const struct activity_grid *grid)
{
    struct findings *findings = context;
    for (int y = 0; y < ACTIVITY_ROWS; y++)
        findings->activity.rows[y] |= grid->rows[y];
}

/* A figure of 24x60 pixels crosses the second quarter from the top, in 3.5 seconds. */
static struct findings watch(struct detect_settings settings, int contrast,
                             const struct motion_map *map)
{
    struct findings findings = {0};
    settings.sensitivity = settings.sensitivity ? settings.sensitivity : 50;
    struct detector *detector =
        detector_new(&settings, &(struct detector_output){&findings, on_detection, on_activity});
    static uint16_t sums[ROWS][COLUMNS];
    for (int64_t now = 0; now < 10 * SECOND; now += INTERVAL) {
        int right = (int)((now - ARRIVAL) * 25 / SECOND);
        for (int y = 0; y < ROWS; y++)
            for (int x = 0; x < COLUMNS; x++)
                sums[y][x] = 16 * (90 + (y / 15 == 1 && x < right && x >= right - 6) * contrast);
        findings.now = now;
        detector_analyse_picture(
            detector, &(struct detector_picture){now, sums[0], COLUMNS, ROWS, COLUMNS, map});
    }
    detector_flush(detector);
    detector_free(detector);
    assert_int_equal(findings.started, findings.ended);
    return findings;
}

static struct polygon rectangle(double left, double top, double right, double bottom)
{
    return (struct polygon){.count = 4,
                            .points = {{left, top}, {right, top}, {right, bottom}, {left, bottom}}};
}

TEST(a_walker_is_raised_within_a_second_with_a_box_and_a_thumbnail)
{
    struct findings found = watch((struct detect_settings){0}, 60, NULL);
    assert_int_equal(found.started, 1);
    assert_in_range(found.raised_at, ARRIVAL, ARRIVAL + SECOND);
    assert_in_range(found.last.end, 6 * SECOND, 7 * SECOND);
    assert_in_range(found.last.box.y * 240, 52, 64);
    assert_in_range(found.last.box.height * 240, 56, 72);
    assert_in_range(found.last.box.width * 320, 20, 36);
    assert_true(found.last.score > 0 && found.last.score < 1);
    assert_in_range(found.thumbnails, 1, 4);
}

TEST(zones_are_named_and_delay_the_start)
{
    struct detect_settings settings = {
        .zones = {
            3, {rectangle(0, 0.7, 1, 1), rectangle(0.5, 0, 0.7, 1), rectangle(0.9, 0, 0.901, 1)}}};
    struct findings found = watch(settings, 60, NULL);
    assert_int_equal(found.last.zones, 2 | 4);
    assert_in_range(found.last.start, 4400 * MILLISECOND, 4900 * MILLISECOND);
    settings.zones.count = 1;
    assert_int_equal(watch(settings, 60, NULL).started, 0);
}

TEST(a_mask_stops_events_but_not_activity)
{
    struct findings found =
        watch((struct detect_settings){.masks = {1, {rectangle(0, 0.22, 1, 0.53)}}}, 60, NULL);
    assert_int_equal(found.started, 0);
    for (int y = 0; y < ACTIVITY_ROWS; y++) {
        if (y >= 6 && y < 12)
            assert_int_equal(found.activity.rows[y], UINT32_MAX);
        else if (y < 5 || y > 12)
            assert_int_equal(found.activity.rows[y], 0);
    }
}

TEST(size_and_sensitivity_decide_what_counts)
{
    assert_int_equal(watch((struct detect_settings){.min_size = 0.015}, 60, NULL).started, 1);
    assert_int_equal(watch((struct detect_settings){.min_size = 0.04}, 60, NULL).started, 0);
    assert_int_equal(watch((struct detect_settings){.sensitivity = 50}, 15, NULL).started, 1);
    assert_int_equal(watch((struct detect_settings){.sensitivity = 1}, 15, NULL).started, 0);
    assert_int_equal(watch((struct detect_settings){.motion = MOTION_OFF}, 60, NULL).started, 0);
}

TEST(the_chips_map_replaces_the_picture_where_there_is_one)
{
    struct detect_settings settings = {.motion = MOTION_HARDWARE};
    struct motion_map map = {.columns = 16, .rows = 12};
    assert_int_equal(watch(settings, 60, NULL).started, 1);
    assert_int_equal(watch(settings, 60, &map).started, 0);
    map.moving[9] = 0xf000;
    struct findings found = watch(settings, 0, &map);
    assert_in_range(found.last.box.x * 100, 74, 76);
    assert_in_range(found.last.box.y * 100, 72, 77);
    settings.masks = (struct polygons){1, {rectangle(0.5, 0.5, 1, 1)}};
    assert_int_equal(watch(settings, 0, &map).started, 0);
}

static int ascending(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

TEST(quantiles_agree_with_sorting)
{
    unsigned seed = 1;
    for (int round = 0; round < 2000; round++) {
        float values[40], sorted[40];
        int count = round % 2 ? 9 : 1 + rand_r(&seed) % 40;
        for (int i = 0; i < count; i++)
            sorted[i] = values[i] = (float)(rand_r(&seed) % (1 + round % 50));
        qsort(sorted, count, sizeof(*sorted), ascending);
        assert_true(count != 9 || median_of_9(values) == sorted[4]);
        int rank = rand_r(&seed) % count;
        assert_true(quantile(values, count, (rank + 0.5F) / count) == sorted[rank]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_walker_is_raised_within_a_second_with_a_box_and_a_thumbnail),
        cmocka_unit_test(zones_are_named_and_delay_the_start),
        cmocka_unit_test(a_mask_stops_events_but_not_activity),
        cmocka_unit_test(size_and_sensitivity_decide_what_counts),
        cmocka_unit_test(the_chips_map_replaces_the_picture_where_there_is_one),
        cmocka_unit_test(quantiles_agree_with_sorting),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
