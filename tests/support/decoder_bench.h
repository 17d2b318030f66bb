/* A simulated I2C decoder on simulated time, whose cameras each show one flat colour. */
#pragma once

#include "common/sim_clock.h"
#include "hw/device.h"
#include "hw/sim/decoder/model.h"

/* What the camera of the channel with that number, from 1, shows. */
#define FLAT_LUMA(number) (80 + 10 * (number))
#define FLAT_CB           108
#define FLAT_CR           158

struct probe {
    struct decoder_bench *bench;
    struct feed *feed;
    struct sim_camera *camera;
    int number;

    AVFrame *picture, *sound; /* the latest */
    int pictures, blue_pictures, losses, faults;
    char captions[256]; /* their printable characters */
};

struct decoder_bench {
    struct sim_clock clock;
    struct device *device;
    struct probe probes[MODEL_MAX_CHANNELS];
};

struct color {
    int y, cb, cr;
};

/* config needs only its chip. */
struct decoder_bench *decoder_bench_new(struct device_config config);
void decoder_bench_free(struct decoder_bench *bench);
void decoder_bench_run(struct decoder_bench *bench, int64_t duration);
/* NULL while the device is not open. */
struct decoder_model *decoder_bench_model(const struct decoder_bench *bench);

/* A number of 0 means 1. */
struct probe *probe_add(struct decoder_bench *bench, struct feed_config config);
/* A bench with this one channel, which has delivered its first pictures. */
struct probe *probe_start(const char *chip, struct feed_config config);
/* Runs until pictures have come that were taken after this call; fails if none do. */
void probe_await_pictures(struct probe *probe);

struct feed_status probe_status(const struct probe *probe);
/* Of the latest picture, in its middle. */
struct color probe_color(const struct probe *probe);
void probe_inject(const struct probe *probe, const char *fault);
/* Sets a control, and runs until the pictures show it. */
void probe_set(struct probe *probe, const char *control, const char *value);
/* Fails if the channel has no such control. */
int32_t probe_get(const struct probe *probe, const char *control);
