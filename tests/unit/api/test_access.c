/* Signed links, and the throttle on passwords. */
#include "api/auth/links.h"
#include "api/auth/throttle.h"
#include "common/address.h"
#include "tests/support/unit.h"

#include <sodium.h>

static const unsigned char key[32] = {1}, other_key[32] = {2};

static bool verifies(const unsigned char *with, const char *target, struct link *link)
{
    char *copy = xstrdup(target), *query = copy;
    const char *path = strsep(&query, "?");
    bool genuine = query && link_verify(with, path, query, link);
    free(copy);
    return genuine;
}

TEST(no_character_of_a_link_can_change)
{
    struct link link;
    char *target = link_sign(key, "", "channels/a/clip.mp4?start=1&end=2",
                             (struct link){100 * SECOND - 1, 7, 0});
    require(verifies(key, target, &link));
    assert_int_equal(link.expires, 100 * SECOND);
    assert_int_equal(link.signer, 7);
    assert_false(verifies(other_key, target, &link));

    for (char *c = target; *c; c++) {
        char original = *c;
        *c ^= 1;
        assert_false(verifies(key, target, &link));
        *c = '\0';
        assert_false(verifies(key, target, &link));
        *c = original;
    }
    char *longer = xasprintf("%s&end=3", target);
    assert_false(verifies(key, longer, &link));
    free(longer);
    free(target);
}

TEST(a_target_cannot_choose_its_signer_or_expiry)
{
    struct link link;
    char *target = link_sign(key, "", "a?x=1&expires=999&signer=1.9", (struct link){SECOND, 7, 3});
    require(verifies(key, target, &link));
    assert_int_equal(link.expires, SECOND);
    assert_int_equal(link.signer, 7);
    assert_int_equal(link.id, 3);
    assert_false(link_can_sign(target));
    assert_false(link_can_sign("a?x=two words"));
    assert_false(link_can_sign("a%2Fb"));
    free(target);
}

#define HOME "198.51.100.1"

static int64_t attempt(struct throttle *throttle, const char *from, const char *name, bool right,
                       int64_t now)
{
    struct in6_addr client;
    require(address_parse(from, &client));
    struct guesser guesser = {.network = address_format_network(&client),
                              .familiar = strcmp(from, HOME) == 0};
    TEXT_COPY(guesser.name, name);
    int64_t foreseen = throttle_wait(throttle, &guesser, now);
    int64_t wait = throttle_attempt(throttle, &guesser, now);
    assert_int_equal(wait, foreseen);
    if (!wait && right)
        throttle_forgive(throttle, &guesser, now);
    return wait;
}

TEST(an_address_runs_out_of_attempts_and_gets_them_back)
{
    struct throttle *throttle = throttle_new();
    for (int i = 0; i < 100; i++)
        assert_int_equal(attempt(throttle, "2001:db8::1", "own", true, 0), 0);
    for (int i = 0; i < THROTTLE_ADDRESS_ATTEMPTS; i++) {
        assert_int_equal(attempt(throttle, "2001:db8::1", "own", true, 0), 0);
        assert_int_equal(attempt(throttle, "2001:db8::1", "ann", false, 0), 0);
    }
    assert_int_equal(attempt(throttle, "2001:db8::2", "bob", true, 0), THROTTLE_INTERVAL);
    assert_int_equal(attempt(throttle, "2001:db8:1::1", "ann", false, 0), 0);
    assert_int_equal(attempt(throttle, "2001:db8::1", "ann", false, THROTTLE_INTERVAL), 0);
    assert_true(attempt(throttle, "2001:db8::1", "ann", false, THROTTLE_INTERVAL) > 0);
    throttle_free(throttle);
}

TEST(many_addresses_share_a_name_but_cannot_lock_its_owner_out)
{
    struct throttle *throttle = throttle_new();
    assert_int_equal(attempt(throttle, HOME, "Ann", true, 0), 0);
    int allowed = 0;
    for (int i = 0; i < 100; i++) {
        char *from = xasprintf("192.0.2.%d", i);
        allowed += attempt(throttle, from, i % 2 ? "ann" : "ANN", false, 0) == 0;
        free(from);
    }
    assert_int_equal(allowed, THROTTLE_NAME_ATTEMPTS);
    assert_int_equal(attempt(throttle, HOME, "ann", true, 0), 0);
    throttle_free(throttle);
}

int main(void)
{
    if (sodium_init() < 0)
        return 1;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_character_of_a_link_can_change),
        cmocka_unit_test(a_target_cannot_choose_its_signer_or_expiry),
        cmocka_unit_test(an_address_runs_out_of_attempts_and_gets_them_back),
        cmocka_unit_test(many_addresses_share_a_name_but_cannot_lock_its_owner_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
