/* The PCI cards that tests run on. A test finds its card in *state. */
#pragma once

#include "hw/tw6816/tw6816.h"
#include "hw/tw6869/tw6869.h"
#include "tests/support/card_bench.h"
#include "tests/support/unit.h"

struct card {
    const struct driver *driver;
    struct device_config config;
    int channels;
};

static struct card tw6869 UNUSED = {&tw6869_driver, {.chip = "tw6869"}, 8};
static struct card tw6868 UNUSED = {&tw6869_driver, {.chip = "tw6868", .audio_rate = 32000}, 4};
static struct card tw6865 UNUSED = {&tw6869_driver, {.chip = "tw6865", .audio_rate = 44100}, 4};
static struct card tw6864 UNUSED = {&tw6869_driver, {.chip = "tw6864", .audio_rate = 48000}, 4};
static struct card tw6816 UNUSED = {&tw6816_driver, {.chip = "tw6816"}, 4};
static struct card tw6816_intx UNUSED = {
    &tw6816_driver, {.chip = "tw6816", .interrupts = true, .audio_rate = 44100}, 4};

#define ON(card, test) ((struct CMUnitTest){#test " on " #card, test, NULL, NULL, &(card)})
#define ON_BOTH(test)  ON(tw6869, test), ON(tw6816, test)

static inline struct card_bench *bench_of(const struct card *card)
{
    return bench_new(card->driver, card->config);
}
