#include "tests/support/unit.h"

#include "hw/stream/client/login.h"

#include <stdlib.h>

/* The example in section 3.9.1 of RFC 7616. */
TEST(digests_agree_with_the_standard)
{
    static const char *const cases[][2] = {
        {"MD5", "8ca523f5e9506fed4657c9700eebdbec"},
        {"SHA-256", "753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1"},
    };
    for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
        char *header = xasprintf("Digest realm=\"http-auth@example.org\", qop=\"auth, auth-int\", "
                                 "algorithm=%s, "
                                 "nonce=\"7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v\"",
                                 cases[i][0]);
        struct challenge challenge = {0};
        challenge_choose(&challenge, header);
        struct login login;
        login_init(&login, "Mufasa:Circle%20of%20Life");
        login_take_challenge(&login, &challenge);
        TEXT_COPY(login.our_nonce, "f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ");

        char *first = login_answer(&login, "GET", "/dir/index.html");
        char *second = login_answer(&login, "GET", "/dir/index.html");
        assert_contains(first, cases[i][1]);
        assert_contains(second, "nc=00000002");
        free(first);
        free(second);
        free(header);
    }
}

TEST(the_strongest_challenge_is_chosen)
{
    static const struct {
        const char *header, *name, *realm;
        enum login_method method;
    } cases[] = {
        {"Basic realm=a, Digest realm=\"b, \\\"c\\\"\"", "Digest", "b, \"c\"", LOGIN_MD5},
        {"digest algorithm = sha-256,realm=a,Digest realm=b", "digest sha-256", "a", LOGIN_SHA_256},
        {"Digest algorithm=SHA-1, realm=a, Basic realm=b", "Basic", "b", LOGIN_BASIC},
        {"Digest algorithm=SHA-1, realm=a", "Digest SHA-1", "a", LOGIN_NONE},
        {"Negotiate abc==, NTLM", "Negotiate", "", LOGIN_NONE},
    };
    for (size_t i = 0; i < ARRAY_LEN(cases); i++) {
        struct challenge challenge = {0};
        challenge_choose(&challenge, cases[i].header);
        assert_int_equal(challenge.method, cases[i].method);
        assert_string_equal(challenge.name, cases[i].name);
        assert_string_equal(challenge.realm, cases[i].realm);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(digests_agree_with_the_standard),
        cmocka_unit_test(the_strongest_challenge_is_chosen),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
