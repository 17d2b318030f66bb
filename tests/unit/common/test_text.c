#include "common/clock.h"
#include "common/parse.h"
#include "tests/support/unit.h"

TEST(sizes_read_however_they_are_spelled)
{
    static const char *const spellings[] = {"500G", "500 GB", "500gb", "500 GiB", "512000M"};
    int64_t bytes;
    struct error err;
    for (size_t i = 0; i < ARRAY_LEN(spellings); i++) {
        assert_ok(parse_size(spellings[i], &bytes, &err));
        assert_int_equal(bytes, INT64_C(500) << 30);
    }
    assert_ok(parse_size("1.5T", &bytes, &err));
    assert_int_equal(bytes, INT64_C(3) << 39);

    static const char *const mistakes[] = {"", "G", "-1G", "5 X", "5GG", "1,5T", "1e99T", "nan"};
    for (size_t i = 0; i < ARRAY_LEN(mistakes); i++) {
        assert_int_equal(parse_size(mistakes[i], &bytes, &err), -EINVAL);
        assert_contains(err.message, mistakes[i]);
    }
}

TEST(durations_need_a_unit)
{
    static const char *const spellings[] = {"90m", "1h30m", "1.5 hours", "1H 30 min", "5400s"};
    int64_t duration;
    struct error err;
    for (size_t i = 0; i < ARRAY_LEN(spellings); i++) {
        assert_ok(parse_duration(spellings[i], &duration, &err));
        assert_int_equal(duration, 90 * MINUTE);
    }
    static const char *const mistakes[] = {"30", "d", "-1d", "1h30", "99999999999999d"};
    for (size_t i = 0; i < ARRAY_LEN(mistakes); i++)
        assert_int_equal(parse_duration(mistakes[i], &duration, &err), -EINVAL);
}

TEST(text_is_never_cut_inside_a_character)
{
    char small[5];
    assert_false(TEXT_COPY(small, "ab€"));
    assert_string_equal(small, "ab");
    assert_true(TEXT_COPY(small, "a€"));
}

TEST(sanitized_text_cannot_forge_a_log_line)
{
    char text[] = "gate\n<3>ü\x1B[2J\xFF";
    text_sanitize(text);
    assert_string_equal(text, "gate?<3>ü?[2J?");
}

TEST(only_a_close_word_is_suggested)
{
    static const char *const words[] = {"max_size", "max_age", "path", NULL};
    assert_string_equal(text_nearest(words, "maxsize"), "max_size");
    assert_string_equal(text_nearest(words, "paht"), "path");
    assert_null(text_nearest(words, "colour"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sizes_read_however_they_are_spelled),
        cmocka_unit_test(durations_need_a_unit),
        cmocka_unit_test(text_is_never_cut_inside_a_character),
        cmocka_unit_test(sanitized_text_cannot_forge_a_log_line),
        cmocka_unit_test(only_a_close_word_is_suggested),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
