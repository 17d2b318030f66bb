#include "tests/support/unit.h"

#include "hw/stream/client/url.h"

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

TEST(a_password_that_would_pass_for_a_host_is_escaped)
{
    static const char *const cases[][2] = {
        {"rtsp://admin:123#cd@host/", "rtsp://admin:123%23cd@host/"},
        {"rtsp://admin:123?cd@host/", "rtsp://admin:123%3Fcd@host/"},
        {"rtsp://admin:554/cd@192.0.2.7/main", "rtsp://admin:554%2Fcd@192.0.2.7/main"},
        {"rtsp://admin:12?c=d@192.0.2.7/main", "rtsp://admin:12%3Fc=d@192.0.2.7/main"},
        {"rtsp://admin:p@ss/cd@cam.example/", "rtsp://admin:p%40ss%2Fcd@cam.example/"},
        {"rtsp://admin:p@s.s#cd@host/", "rtsp://admin:p%40s.s%23cd@host/"},
        {"http://john.doe:1/cd@cam.example:80", "http://john.doe:1%2Fcd@cam.example:80"},
        {"rtsp://ad#min:cd@host/", "rtsp://ad%23min:cd@host/"},
        {"rtsp://admin:1/cd@2/3@[::1]/", "rtsp://admin:1%2Fcd%402%2F3@[::1]/"},
        {"rtsp://user:secret@nvr/cam@main", "rtsp://user:secret@nvr/cam@main"}, /* only a warning */
    };
    for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
        char url[URL_SIZE];
        TEXT_COPY(url, cases[i][0]);
        assert_true(url_mend_login(url, sizeof(url)));
        assert_string_equal(url, cases[i][1]);
    }
}

TEST(an_at_sign_may_be_in_a_password_a_path_or_a_query)
{
    static const char *const urls[] = {
        "rtsp://admin:p@ss@cam/main",
        "rtsp://cam/live@main",
        "rtsp://cam:554/live@main",
        "rtsp://admin:pass@cam/channel@1",
        "rtsp://admin:pass@192.0.2.7:7447/relay/me@192.0.2.8",
        "rtsp://admin:pass@cam.example/live@main",
        "rtsp://cam:10554/user=admin&password=p@ss",
        "http://cam:81/video?user=me@mail.example",
    };
    struct error err;
    for (size_t i = 0; i < ARRAY_LEN(urls); i++) {
        char url[URL_SIZE];
        TEXT_COPY(url, urls[i]);
        assert_false(url_mend_login(url, sizeof(url)));
        assert_ok(url_check(url, &err));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_the_host_is_shown),
        cmocka_unit_test(mistakes_are_named),
        cmocka_unit_test(a_password_that_would_pass_for_a_host_is_escaped),
        cmocka_unit_test(an_at_sign_may_be_in_a_password_a_path_or_a_query),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
