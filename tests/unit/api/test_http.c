/* The pure parts of HTTP: byte ranges, addresses and the keys of [server]. */
#include "api/api.h"
#include "api/http/range.h"
#include "common/address.h"
#include "tests/support/unit.h"

TEST(ranges_follow_the_rfc)
{
    static const struct {
        const char *header;
        struct byte_range expected;
    } cases[] = {
        {NULL, {RANGE_WHOLE, 0, 100}},
        {"bytes=0-1", {RANGE_PART, 0, 2}},
        {"BYTES= 10- ", {RANGE_PART, 10, 100}},
        {"bytes=99-99", {RANGE_PART, 99, 100}},
        {"bytes=90-100", {RANGE_PART, 90, 100}},
        {"bytes=5-99999999999999999999999", {RANGE_PART, 5, 100}},
        {"bytes=-10", {RANGE_PART, 90, 100}},
        {"bytes=-99999999999999999999999", {RANGE_PART, 0, 100}},
        {"bytes=100-", {RANGE_UNSATISFIABLE, 0, 0}},
        {"bytes=99999999999999999999999-", {RANGE_UNSATISFIABLE, 0, 0}},
        {"bytes=-0", {RANGE_UNSATISFIABLE, 0, 0}},
        {"bytes=5-4", {RANGE_WHOLE, 0, 100}},
        {"bytes=0-1,5-6", {RANGE_WHOLE, 0, 100}},
        {"bytes=-", {RANGE_WHOLE, 0, 100}},
        {"bytes=", {RANGE_WHOLE, 0, 100}},
        {"bytes=--1", {RANGE_WHOLE, 0, 100}},
        {"lines=0-1", {RANGE_WHOLE, 0, 100}},
    };
    for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
        struct byte_range got = range_parse(cases[i].header, 100), expected = cases[i].expected;
        if (got.kind != expected.kind || got.start != expected.start || got.end != expected.end)
            fail_msg("%s", cases[i].header);
    }
    assert_int_equal(range_parse("bytes=-5", 0).kind, RANGE_UNSATISFIABLE);
}

static bool contains(const char *list, const char *text)
{
    struct error err;
    struct networks networks;
    struct in6_addr address;
    assert_ok(networks_parse(list, &networks, &err));
    require(address_parse(text, &address));
    return networks_contain(&networks, &address);
}

TEST(networks_match_by_prefix)
{
    assert_true(contains(API_DEFAULT_TRUSTED_PROXIES, "127.9.9.9"));
    assert_true(contains(API_DEFAULT_TRUSTED_PROXIES, "::1"));
    assert_true(contains(API_DEFAULT_TRUSTED_PROXIES, "::ffff:127.0.0.1"));
    assert_false(contains(API_DEFAULT_TRUSTED_PROXIES, "128.0.0.1"));
    assert_true(contains("192.0.2.64/26", "192.0.2.127"));
    assert_false(contains("192.0.2.64/26", "192.0.2.128"));
    assert_false(contains("0.0.0.0/0", "2001:db8::1"));
    assert_true(contains("192.0.2.1, 2001:db8::/32", "2001:db8::1"));
    assert_false(contains("None", "127.0.0.1"));
}

static void check_texts(int (*check)(const char *, struct error *), const char *const *good,
                        const char *const *bad)
{
    struct error err;
    for (; *good; good++)
        assert_ok(check(*good, &err));
    for (; *bad; bad++) {
        assert_int_equal(check(*bad, &err), -EINVAL);
        assert_contains(err.message, *bad);
    }
}

#define TEXTS(...) ((const char *const[]){__VA_ARGS__, NULL})

TEST(server_keys_are_checked)
{
    check_texts(address_check_listen, TEXTS("8080", "localhost:0", "0.0.0.0:80", "[::]:8080"),
                TEXTS("", ":", "[:1", "::1:80", "10.0.0.1", "10.0.0.1:65536", "example.org:80"));
    check_texts(api_check_public_url, TEXTS("http://dvr", "https://[::1]:8443/a/b/"),
                TEXTS("dvr.example.org", "ftp://a/", "http:///", "http://a/b?c", "http://u@a/"));
    check_texts(api_check_trusted_proxies, TEXTS("10.0.0.0/8,::1"),
                TEXTS("10.0.0.0/33", "proxy", "10.0.0.0/", "/8"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ranges_follow_the_rfc),
        cmocka_unit_test(networks_match_by_prefix),
        cmocka_unit_test(server_keys_are_checked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
