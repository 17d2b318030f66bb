#include "tests/support/unit.h"

#include "hw/stream/url.h"

TEST(only_the_host_is_shown)
{
    static const char *const cases[][2] = {
        {"rtsp://cam/main", "rtsp://cam"},
        {"rtsps://admin:secret@cam:322/main", "rtsps://cam:322"},
        {"rtsp://admin:sec@ret@[2001:db8::7]:554", "rtsp://[2001:db8::7]:554"},
        {"rtsp://cam/user=admin_password=secret", "rtsp://cam"},
        {"http://cam?user=admin&password=secret", "http://cam"},
        {"rtsp://admin:sec/ret@cam/main", "rtsp://..."},
        {"rtsp://admin:1234#5@cam/main", "rtsp://..."},
        {"rtsp://admin:sec@r/et@cam/main", "rtsp://..."},
        {"admin:secret@cam", "a network address"},
    };
    for (size_t i = 0; i < ARRAY_LEN(cases); i++)
        assert_string_equal(url_describe(cases[i][0]).text, cases[i][1]);
}

TEST(mistakes_are_named)
{
    struct error err;
    assert_ok(url_check("rtsp://admin:p%2Fw@[::1]:554/a?b=c@d", &err));
    static const char *const cases[][2] = {
        {"ftp://cam/main", "rtsp://"},
        {"rtsp:///main", "no host"},
        {"rtsp://admin:secret@", "no host"},
        {"rtsp://admin:sec/ret@cam", "%2F"},
    };
    for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
        assert_int_equal(url_check(cases[i][0], &err), -EINVAL);
        assert_contains(err.message, cases[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_the_host_is_shown),
        cmocka_unit_test(mistakes_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
