/* The built-in scenes, at the sizes and standards that the chip models ask for. */
#include "tests/support/unit.h"

#include "hw/sim/view/view.h"

#define MOST_BYTES (SIM_CAMERA_MAX_ROWS * 2 * SIM_CAMERA_MAX_WIDTH)

static size_t paint(struct sim_view *view, enum video_standard standard, int width, int64_t number,
                    uint8_t *rows)
{
    view->paint(view->context,
                &(struct sim_field){standard, number, number % 2, width, rows, 2 * width});
    return (size_t)standard_height(standard) * width;
}

/* Runs of eight pixels that differ by more than the flaws can, between two fields some seconds
 * apart. */
static int count_changes(const char *name, int64_t number)
{
    static uint8_t first[MOST_BYTES], second[MOST_BYTES];
    struct error err;
    struct sim_view view = scene_view_new(name, 1);
    assert_ok(view.open(view.context, &err));
    size_t size = paint(&view, STANDARD_PAL, 720, number, first);
    paint(&view, STANDARD_PAL, 720, number + 100, second);
    view.free(view.context);
    int changes = 0;
    for (size_t i = 0; i + 16 <= size; i += 2) {
        int sum = 0;
        for (size_t luma = i; luma < i + 16; luma += 2)
            sum += first[luma] - second[luma];
        changes += abs(sum) > 8 * 30;
    }
    return changes;
}

TEST(every_scene_gives_legal_repeatable_fields_and_sound)
{
    static uint8_t first[MOST_BYTES], again[MOST_BYTES];
    for (const char *const *name = sim_scene_names; *name; name++) {
        struct error err;
        struct sim_view view = scene_view_new(*name, 7);
        assert_ok(view.open(view.context, &err));
        for (int i = 0; i < 12; i++) {
            enum video_standard standard = i % 2 ? STANDARD_PAL : STANDARD_NTSC;
            int width = (int[]){720, 960, 16}[i / 4];
            int64_t number = INT64_C(90000000000) + 151 * i;
            size_t size = paint(&view, standard, width, number, first);
            paint(&view, standard, width, number, again);
            assert_true(memcmp(first, again, size) == 0);
            assert_true(!memchr(first, 0, size) && !memchr(first, UINT8_MAX, size));
        }
        int16_t whole[400], half[200];
        view.listen(view.context, &(struct sim_sound){8000, 123456, 400, whole});
        view.listen(view.context, &(struct sim_sound){8000, 123656, 200, half});
        assert_memory_equal(whole + 200, half, sizeof(half));
        assert_memory_not_equal(whole, half, sizeof(half));
        view.free(view.context);
    }
}

TEST(busy_moves_and_idle_does_not)
{
    assert_true(count_changes("busy", 1000) > 200);
    assert_int_equal(count_changes("idle", 1000), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_scene_gives_legal_repeatable_fields_and_sound),
        cmocka_unit_test(busy_moves_and_idle_does_not),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
