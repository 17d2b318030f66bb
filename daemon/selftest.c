/* `dvrd selftest`: chooses the cards, and prints their reports. */
#include "daemon/commands.h"

#include "common/sim_clock.h"
#include "hw/probe/findings.h"
#include "hw/selftest/selftest.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/utsname.h>

struct tally {
    int tested, failed;
};

static void test_card(const struct device_config *config, struct tally *tally)
{
    struct utsname system;
    if (tally->tested++ == 0 && uname(&system) == 0)
        printf("dvrd " DVRD_VERSION " self-test, on %s %s, %s\n", system.sysname, system.release,
               system.machine);
    /* A model has a simulated clock, so that it does not fail because the machine is busy. */
    struct sim_clock model;
    sim_clock_init(&model, clock_utc(&system_clock));
    bool simulated = strcmp(config->pci, SIMULATED) == 0;
    tally->failed += !selftest_run(config, simulated ? &model.clock : &system_clock, stdout);
}

static void test_chip(const char *chip, const char *pci, struct tally *tally)
{
    struct device_config config = {.id = "selftest"};
    TEXT_COPY(config.chip, chip);
    TEXT_COPY(config.pci, pci);
    test_card(&config, tally);
}

/* lspci leaves the domain out. */
static bool is_address(const char *wanted, const char *address)
{
    return strcasecmp(wanted, address) == 0 ||
           (text_starts_with(address, "0000:") && strcasecmp(wanted, address + 5) == 0);
}

static void test_installed(const char *wanted, struct tally *tally)
{
    json_t *cards = probe_cards(""), *card;
    size_t index;
    json_array_foreach (cards, index, card)
        if (!wanted || is_address(wanted, probe_text(card, "pci")))
            test_chip(probe_text(card, "chip"), probe_text(card, "pci"), tally);
    json_decref(cards);
}

static void test_configured(const struct config *config, const char *wanted, struct tally *tally)
{
    for (size_t i = 0; i < config->recorder.device_count; i++) {
        const struct device_config *device = &config->recorder.devices[i];
        if (device->pci[0] &&
            (!wanted || strcmp(wanted, device->id) == 0 || is_address(wanted, device->pci)))
            test_card(device, tally);
    }
}

int command_selftest(const struct invocation *call, struct error *err)
{
    const char *wanted = call->operand_count ? call->operands[0] : NULL;
    struct tally tally = {0};
    /* If a card hangs the machine, the report shows how far it got. */
    setvbuf(stdout, NULL, _IOLBF, 0);
    if (call->config) {
        test_configured(call->config, wanted, &tally);
    } else if (wanted && strcmp(wanted, SIMULATED) == 0) {
        test_chip("tw6869", SIMULATED, &tally);
        test_chip("tw6816", SIMULATED, &tally);
    } else {
        test_installed(wanted, &tally);
    }

    if (tally.tested)
        return tally.failed ? EXIT_FAILURE : 0;
    if (call->config)
        return error_set(err, -ENODEV, "%s has no [device%s%s] that is a PCI card",
                         call->options[OPTION_CONFIG], wanted ? " " : "", wanted ? wanted : "");
    return error_set(err, -ENODEV,
                     "there is no TW686x or TW6816 card %s%s; dvrd probe lists the cards, --config "
                     "gives the names of devices, and dvrd selftest sim tries the chips' models",
                     wanted ? "at " : "in this machine", wanted ? wanted : "");
}
