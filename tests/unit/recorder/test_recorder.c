/* Every thread at once, for TSan: a simulated card's, its channels', storage's and the main one. */
#include "config/config.h"
#include "recorder/recorder.h"
#include "storage/timeline/events.h"
#include "tests/support/recording.h"

#include <event2/event.h>
#include <event2/thread.h>
#include <libavutil/log.h>

#define CHANNEL(id, number) "[channel " id "]\nsource = device:card/" number "\nsize = 176x144\n"
#define CARD                "[device card]\nchip = tw6869\npci = sim\n"

struct heard {
    int keyframes, snapshots, losses_begun, losses_ended;
};

static void on_packet(void *context, struct channel *channel UNUSED, struct packet *packet)
{
    ((struct heard *)context)->keyframes += packet->key && packet_is_video(packet);
}

static void on_event(void *context, const struct event_record *event)
{
    struct heard *heard = context;
    if (event->type == EVENT_VIDEO_LOSS)
        ++*(event->end_sequence ? &heard->losses_ended : &heard->losses_begun);
}

static void on_snapshot(void *context, AVFrame *picture)
{
    ((struct heard *)context)->snapshots += picture != NULL;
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
    channel_request_snapshot(gate, on_snapshot, &heard);
    run_until(heard.keyframes > 0 && heard.snapshots > 0);

    send_json(channel_patch_settings, gate, "{\"audio\": true, \"controls\": {\"contrast\": 9}}");
    configure(recorder, CARD CHANNEL("gate", "1") CHANNEL("shed", "3"));
    assert_ptr_equal(recorder_find_channel(recorder, "gate"), gate);
    run_until(is_recording(gate) && is_recording(recorder_find_channel(recorder, "shed")));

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
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_running_channel_takes_every_kind_of_change),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
