#include "tests/support/decoder_bench.h"

#include "hw/device_private.h"
#include "hw/drivers/drivers.h"
#include "hw/sim/decoder/board.h"
#include "hw/sim/sim.h"
#include "tests/support/unit.h"

#define BLUE_CB 0xf0

static void paint(void *context, const struct sim_field *field)
{
    uint8_t luma = FLAT_LUMA(((struct probe *)context)->number);
    for (int x = 0; x < field->width; x += 2)
        memcpy(field->rows + 2 * x, (uint8_t[]){luma, FLAT_CB, luma, FLAT_CR}, 4);
    for (int y = 1; y < standard_height(field->standard) / 2; y++)
        memcpy(field->rows + y * field->stride, field->rows, (size_t)2 * field->width);
}

/* A square wave, whose height is a thousand times the channel's number. */
static void listen(void *context, const struct sim_sound *sound)
{
    for (int i = 0; i < sound->count; i++)
        sound->samples[i] = (int16_t)((i % 2 ? -1000 : 1000) * ((struct probe *)context)->number);
}

static void take_captions(struct probe *probe, const AVFrameSideData *side)
{
    for (size_t at = 0; side && at < side->size; at += 3) {
        char pair[] = {(char)(side->data[at + 1] & 0x7f), (char)(side->data[at + 2] & 0x7f), '\0'};
        size_t used = strlen(probe->captions);
        if (pair[0] >= ' ')
            text_copy(probe->captions + used, sizeof(probe->captions) - used, pair);
    }
}

static void deliver(void *context, struct delivery delivery)
{
    struct probe *probe = context;
    AVFrame **latest = delivery.kind == DELIVERY_PICTURE ? &probe->picture : &probe->sound;
    if (*latest)
        assert_true(delivery.frame->pts > (*latest)->pts);
    av_frame_free(latest);
    *latest = delivery.frame;
    if (delivery.kind != DELIVERY_PICTURE)
        return;
    probe->pictures++;
    const AVFrame *picture = probe->picture;
    const uint8_t *last_row = picture->data[0] + (picture->height - 1) * picture->linesize[0];
    probe->blue_pictures += picture->data[0][0] == BLUE_CB || last_row[0] == BLUE_CB;
    take_captions(probe, av_frame_get_side_data(picture, AV_FRAME_DATA_A53_CC));
}

static void changed(void *context)
{
    struct probe *probe = context;
    probe->faults += probe->feed && probe->feed->status.fault[0];
    probe->losses += probe->feed && probe->feed->status.signal == SIGNAL_LOST;
}

struct decoder_bench *decoder_bench_new(struct device_config config)
{
    struct decoder_bench *bench = xcalloc(1, sizeof(*bench));
    TEXT_COPY(config.id, "deck");
    TEXT_COPY(config.i2c, SIMULATED);
    simulator_register(&chip_simulator);
    sim_clock_init(&bench->clock, 0);
    bench->device = device_new(driver_find(config.chip), &config, NULL, &bench->clock.clock);
    return bench;
}

void decoder_bench_free(struct decoder_bench *bench)
{
    device_free(bench->device);
    for (int i = 0; i < MODEL_MAX_CHANNELS; i++) {
        assert_int_equal(bench->probes[i].blue_pictures, 0);
        av_frame_free(&bench->probes[i].picture);
        av_frame_free(&bench->probes[i].sound);
    }
    free(bench);
}

void decoder_bench_run(struct decoder_bench *bench, int64_t duration)
{
    for (int64_t end = bench->clock.now + duration; bench->clock.now < end;)
        device_step(bench->device);
}

struct decoder_model *decoder_bench_model(const struct decoder_bench *bench)
{
    return bench->device->open ? ((struct sim_board *)device_model(bench->device))->model : NULL;
}

struct probe *probe_add(struct decoder_bench *bench, struct feed_config config)
{
    config.number = MAX(config.number, 1);
    snprintf(config.id, sizeof(config.id), "camera%d", config.number);
    struct probe *probe = &bench->probes[config.number - 1];
    probe->bench = bench;
    probe->number = config.number;
    probe->feed =
        device_add_feed(bench->device, &config, &(struct feed_sink){probe, deliver, changed});
    struct sim_view view = {.context = probe, .paint = paint, .listen = listen};
    sim_camera_free(probe->feed->camera);
    probe->camera = probe->feed->camera = sim_camera_new_with_view(config.sim_standard, &view);
    return probe;
}

struct probe *probe_start(const char *chip, struct feed_config config)
{
    struct device_config device = {0};
    TEXT_COPY(device.chip, chip);
    struct probe *probe = probe_add(decoder_bench_new(device), config);
    probe_await_pictures(probe);
    return probe;
}

void probe_await_pictures(struct probe *probe)
{
    int64_t began = probe->bench->clock.now;
    while (!probe->picture || probe->picture->pts < began + 40 * MILLISECOND) {
        struct feed_status status = probe_status(probe);
        if (probe->bench->clock.now > began + 6 * SECOND)
            fail_msg("%s input \"%s\" gives no pictures: %s%s", probe->bench->device->config.chip,
                     probe->feed->config.input, status.fault, status.loss_cause);
        device_step(probe->bench->device);
    }
}

struct feed_status probe_status(const struct probe *probe)
{
    struct feed_status status;
    feed_read_status(probe->feed, &status);
    return status;
}

struct color probe_color(const struct probe *probe)
{
    const AVFrame *picture = probe->picture;
    assert_int_equal(picture->format, AV_PIX_FMT_UYVY422);
    const uint8_t *pair =
        picture->data[0] + picture->height / 2 * picture->linesize[0] + picture->width;
    return (struct color){pair[1], pair[0], pair[2]};
}

void probe_inject(const struct probe *probe, const char *fault)
{
    struct error err;
    json_t *patch = json_pack("{s:s}", "fault", fault);
    assert_ok(sim_change(probe->feed, patch, &err));
    json_decref(patch);
}

void probe_set(struct probe *probe, const char *control, const char *value)
{
    struct error err;
    assert_ok(feed_check_control(probe->feed, control, value, &err));
    feed_set_control(probe->feed, control, value);
    probe_await_pictures(probe);
}

int32_t probe_get(const struct probe *probe, const char *control)
{
    const struct feed_controls *controls = &probe->feed->controls;
    for (size_t i = 0; i < controls->offered_count; i++)
        if (strcmp(controls->offered[i].control->name, control) == 0)
            return controls->offered[i].value;
    fail_msg("there is no control %s", control);
    return 0;
}
