/* Every thread at once, for TSan: a simulated card's, its channels', storage's and the main one. */
#include "config/config.h"
#include "hw/sim/sim.h"
#include "recorder/recorder.h"
#include "storage/timeline/events.h"
#include "tests/support/recording.h"

#include <event2/event.h>
#include <event2/thread.h>
#include <libavutil/log.h>

#define CHANNEL(id, number) "[channel " id "]\nsource = device:card/" number "\nsize = 176x144\n"
#define CARD                "[device card]\nchip = tw6869\npci = sim\n"

struct heard {
    int keyframes, sounds, losses_begun, losses_ended;
    int luma_range; /* of the latest snapshot; -1 while one is awaited */
};

static void on_packet(void *context, struct channel *channel UNUSED, struct packet *packet)
{
    struct heard *heard = context;
    heard->keyframes += packet->key && packet_is_video(packet);
    heard->sounds += !packet_is_video(packet);
}

static void on_event(void *context, const struct event_record *event)
{
    struct heard *heard = context;
    if (event->type == EVENT_VIDEO_LOSS)
        ++*(event->end_sequence ? &heard->losses_ended : &heard->losses_begun);
}

static void on_snapshot(void *context, AVFrame *picture)
{
    assert_non_null(picture);
    int darkest = UINT8_MAX, brightest = 0;
    for (int y = 0; y < picture->height; y++) {
        for (int x = 0; x < picture->width; x++) {
            int luma = picture->data[0][y * picture->linesize[0] + x];
            darkest = MIN(darkest, luma);
            brightest = MAX(brightest, luma);
        }
    }
    ((struct heard *)context)->luma_range = brightest - darkest;
    av_frame_free(&picture);
}

static void configure(struct recorder *recorder, const char *text)
{
    struct error err;
    struct config *config;
    assert_ok(config_parse(&config, "dvrd.conf", text, strlen(text), &err));
    recorder_configure(recorder, &config->recorder);
    config_free(config);
}

static void send_json(int (*change)(struct channel *, json_t *, struct error *),
                      struct channel *channel, const char *text)
{
    struct error err;
    json_t *patch = json_loads(text, 0, NULL);
    assert_ok(change(channel, patch, &err));
    json_decref(patch);
}

static bool is_recording(struct channel *channel)
{
    struct channel_status status;
    channel_read_status(channel, &status);
    return status.recording && status.signal;
}

#define run_until(condition) wait_until((event_base_loop(loop, EVLOOP_NONBLOCK), (condition)))

static int luma_range(struct event_base *loop, struct channel *channel, struct heard *heard)
{
    heard->luma_range = -1;
    channel_request_snapshot(channel, on_snapshot, heard);
    run_until(heard->luma_range >= 0);
    return heard->luma_range;
}

TEST(a_running_channel_takes_every_kind_of_change)
{
    struct site *site = site_new(NOON);
    struct event_base *loop = must(event_base_new());
    struct recorder *recorder;
    struct error err;
    assert_ok(recorder_open(&recorder, loop, &site->config, &system_clock, &err));
    struct heard heard = {0};
    struct recorder_listener listener = {&heard, .event = on_event, .packet = on_packet};
    recorder_listen(recorder, &listener);

    configure(recorder, CARD CHANNEL("gate", "1") CHANNEL("yard", "2"));
    struct channel *gate = recorder_find_channel(recorder, "gate");
    run_until(is_recording(gate));
    channel_watch(gate);
    run_until(heard.keyframes > 0);
    assert_in_range(luma_range(loop, gate, &heard), 64, UINT8_MAX);
    assert_int_equal(heard.sounds, 0);

    /* The lowest contrast makes the whole picture grey. */
    send_json(channel_patch_settings, gate,
              "{\"audio\": true, \"controls\": {\"contrast\": -100}}");
    configure(recorder, CARD CHANNEL("gate", "1") CHANNEL("shed", "3"));
    assert_ptr_equal(recorder_find_channel(recorder, "gate"), gate);
    run_until(is_recording(gate) && is_recording(recorder_find_channel(recorder, "shed")));
    run_until(heard.sounds > 0);
    run_until(luma_range(loop, gate, &heard) < 16);

    send_json(channel_simulate, gate, "{\"signal\": false}");
    run_until(heard.losses_begun == 1 && !is_recording(gate));
    send_json(channel_simulate, gate, "{\"signal\": true}");
    run_until(heard.losses_ended == 1 && is_recording(gate));

    recorder_close(recorder);
    event_base_free(loop);
    assert_in_range(site_count_files(site, "", ".mp4", (char[PATH_MAX]){0}), 3, 20);
    site_free(site);
}

int main(void)
{
    av_log_set_level(AV_LOG_QUIET);
    evthread_use_pthreads();
    simulator_register(&chip_simulator);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_running_channel_takes_every_kind_of_change),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
