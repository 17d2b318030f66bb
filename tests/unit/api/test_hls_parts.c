/* The rules of RFC 8216 section 6.2, for streams with awkward keyframes and pauses. */
#include "api/live/parts.h"
#include "tests/support/unit.h"

#include <stdlib.h>

struct scene {
    int64_t interval;             /* between pictures */
    int64_t first_gap, later_gap; /* between keyframes */
    int64_t pause;                /* once, after half a minute */
};

static int64_t duration_of(const struct parts *parts, int64_t from)
{
    int64_t sum = 0;
    for (int64_t number = from; number < parts->next; number++)
        sum += parts_at(parts, number)->duration;
    return sum;
}

static void assert_rules(const struct parts *parts, int64_t target)
{
    assert_int_equal(parts->target, target);
    assert_true((duration_of(parts, parts->next - 1) + SECOND / 2) / SECOND <= target / SECOND);
    if (parts->listed > parts->first)
        assert_true(duration_of(parts, parts->listed) >= 3 * target);
    /* A part outlasts its place in the list by the length of the list. */
    if (parts->kept > parts->first)
        assert_true(duration_of(parts, parts->kept) >= 2 * 3 * target);
}

/* Returns how many parts do not start with a keyframe. */
static int play(struct scene scene, int64_t target)
{
    static uint8_t avcc[] = {1, 66, 0, 30, 0xFF, 0xE0, 0};
    struct track_format *format =
        track_format_new(&(AVCodecParameters){.codec_type = AVMEDIA_TYPE_VIDEO,
                                              .codec_id = AV_CODEC_ID_H264,
                                              .extradata = avcc,
                                              .extradata_size = sizeof(avcc)});
    struct parts *parts = xcalloc(1, sizeof(*parts));
    parts_open(parts, DAY);
    parts_set_tracks(parts, (struct mp4_tracks){.video = format});

    int dependent = 0;
    int64_t keyframe_at = 0, length = 3 * MINUTE;
    for (int64_t time = 0; time < length; time += scene.interval) {
        struct packet *packet = packet_new(format, "\0\0\0\1\x41", 5);
        packet->pts = packet->dts = time + (time > 31 * SECOND ? scene.pause : 0);
        packet->duration = scene.interval;
        packet->key = time >= keyframe_at;
        if (packet->key)
            keyframe_at = time + (time ? scene.later_gap : scene.first_gap);
        int64_t number = parts->next;
        parts_add(parts, packet);
        packet_unref(&packet);
        if (parts->next > number) {
            assert_rules(parts, target);
            dependent += !parts_at(parts, number)->key;
        }
    }
    assert_in_range(parts->position, length - target - SECOND, length + target + SECOND);
    assert_true(parts->kept > parts->first);
    parts_close(parts);
    free(parts);
    track_format_unref(&format);
    return dependent;
}

#define PAL (40 * MILLISECOND)

TEST(regular_keyframes_start_every_part)
{
    assert_int_equal(play((struct scene){PAL, SECOND, SECOND, 0}, 2 * SECOND), 0);
    assert_int_equal(play((struct scene){PAL, 4 * SECOND, 4 * SECOND, 0}, 4 * SECOND), 0);
    assert_int_equal(play((struct scene){10 * SECOND, 1, 1, 0}, 10 * SECOND), 0);
}

TEST(parts_are_cut_to_fit_the_first_target)
{
    assert_true(play((struct scene){PAL, SECOND, 8 * SECOND, 0}, 2 * SECOND) > 0);
    assert_true(play((struct scene){PAL, MINUTE, MINUTE, 0}, 6 * SECOND) > 0);
    assert_true(play((struct scene){PAL, 6 * SECOND, SECOND, 0}, 6 * SECOND) == 0);
}

TEST(a_pause_between_keyframes_makes_no_long_part)
{
    play((struct scene){PAL, 2 * SECOND, 2 * SECOND, 20 * SECOND}, 2 * SECOND);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(regular_keyframes_start_every_part),
        cmocka_unit_test(parts_are_cut_to_fit_the_first_target),
        cmocka_unit_test(a_pause_between_keyframes_makes_no_long_part),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
