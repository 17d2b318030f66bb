/* Each flaw of the simulated coax, alone, on a picture with one edge. */
#include "tests/support/unit.h"

#include "hw/sim/view/cable.h"

#include <math.h>

#define WIDTH  720
#define EDGE   360 /* where the luma rises by 100 levels, and Cb by 20 */
#define FIELDS 48

static uint8_t fields[FIELDS][SIM_CAMERA_MAX_ROWS][WIDTH][2];

static int clean_luma(int x)
{
    return x < EDGE ? 66 : 166;
}

static void carry(struct cable_flaws flaws)
{
    static struct cable cable;
    uint8_t row[WIDTH][2];
    const uint8_t *clean[SIM_CAMERA_MAX_ROWS];
    for (int x = 0; x < WIDTH; x++) {
        row[x][0] = clean_luma(x);
        row[x][1] = x >= EDGE && x % 2 == 0 ? 148 : 128;
    }
    for (int y = 0; y < SIM_CAMERA_MAX_ROWS; y++)
        clean[y] = (const uint8_t *)row;
    cable_init(&cable, &flaws, 5);
    for (int n = 0; n < FIELDS; n++)
        cable_carry(
            &cable, clean,
            &(struct sim_field){STANDARD_PAL, n, n % 2, WIDTH, (uint8_t *)fields[n], sizeof(row)});
}

/* The root mean square of the luma's error in one column. */
static double error_at(int x)
{
    double sum = 0;
    for (int n = 0; n < FIELDS; n++)
        for (int y = 0; y < SIM_CAMERA_MAX_ROWS; y++)
            sum += pow(fields[n][y][x][0] - clean_luma(x), 2);
    return sqrt(sum / (FIELDS * SIM_CAMERA_MAX_ROWS));
}

TEST(each_flaw_has_its_strength_and_its_place)
{
    static const struct {
        struct cable_flaws flaws;
        double flat, at_edge; /* expected errors */
    } cases[] = {
        {{.luma_noise = 0}, 0, 0},      {{.luma_noise = 2.5F}, 2.5, 2.5},
        {{.jitter = 0.15F}, 0, 13},     {{.clamp = 2}, 2.4, 2.4},
        {{.crawl = 0.6F}, 0.8, 7},      {{.hum = 3}, 2.1, 2.1},
        {{.herringbone = 2}, 1.4, 1.4}, {{.flicker = 2}, 1, 1},
    };
    for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
        carry(cases[i].flaws);
        assert_float_equal(error_at(100), cases[i].flat, 0.2 * cases[i].flat);
        assert_float_equal(error_at(EDGE - 1), cases[i].at_edge, 0.2 * cases[i].at_edge);
    }
}

TEST(dots_repeat_after_four_frames)
{
    carry((struct cable_flaws){.crawl = 0.6F});
    for (int frame = 1; frame < 4; frame++)
        assert_memory_not_equal(fields[0], fields[2 * frame], sizeof(fields[0]));
    assert_memory_equal(fields[0], fields[8], sizeof(fields[0]));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_flaw_has_its_strength_and_its_place),
        cmocka_unit_test(dots_repeat_after_four_frames),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
