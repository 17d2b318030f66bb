/* The TW6816 model's audio DMA. */
#include "hw/sim/pci/tw6816.h"

#include <endian.h>

#define MICROSECONDS 1000000
#define PCI_CLOCK_HZ 33333333
/* When catching up, skip the blocks that any ring would have overwritten by now. */
#define LONGEST_RING 32

/* 0 unless it is set up in a way that the model knows. */
static int64_t sample_rate(const struct tw6816_function *function)
{
    const struct tw6816_function *first = &function->chip->functions[AUDIO_FUNCTION(0)];
    uint32_t clock = REGISTER(first, SOUND_CLOCK);
    int64_t step = REGISTER(first, clock ? SOUND_CRYSTAL_STEP : SOUND_PCI_STEP) & 0xFFFFFF;
    int64_t rate = (step * (clock ? CRYSTAL_HZ : PCI_CLOCK_HZ) + INT32_MAX) >> 32;
    bool known = clock <= CLOCK_FROM_CRYSTAL && rate >= 8000 && rate <= 49000 &&
                 (REGISTER(function, SOUND_FORMAT) & SOUND_WIDTH_MASK) == SOUND_16_BITS &&
                 REGISTER(function, SOUND_CONTROL) & SOUND_SIGNED;
    return known ? rate : 0;
}

void tw6816_audio_begin(struct tw6816_function *function)
{
    struct tw6816_chip *chip = function->chip;
    chip->next_sample[function->number - TW6816_CHANNELS] =
        chip->now * sample_rate(function) / MICROSECONDS;
    if (!REGISTER(function, SOUND_AWAKE))
        tw6816_function_halt(function, 0, "sound was started with its logic held in reset");
}

static bool store_block(struct tw6816_function *function, uint32_t address, size_t count)
{
    struct tw6816_chip *chip = function->chip;
    unsigned n = function->number - TW6816_CHANNELS;
    int16_t samples[OP_COUNT_MASK / sizeof(int16_t)] = {0};
    if (!(REGISTER(function, SOUND_CONTROL) & SOUND_MUTE))
        chip->inputs.sound(chip->inputs.context, n, (int)sample_rate(function),
                           chip->next_sample[n], samples, count);
    sound_amplify(samples, count, REGISTER(function, SOUND_GAIN));
    for (size_t i = 0; i < count; i++)
        samples[i] = (int16_t)htole16(samples[i]);
    return tw6816_function_store(function, address, samples, count * sizeof(*samples));
}

int64_t tw6816_audio_run(struct tw6816_function *function)
{
    struct tw6816_chip *chip = function->chip;
    int64_t *next = &chip->next_sample[function->number - TW6816_CHANNELS];
    int64_t rate = sample_rate(function), taken = chip->now * rate / MICROSECONDS;
    struct tw6816_instruction block;
    if (!rate)
        tw6816_function_halt(function, 0, "sound must be signed, of 16 bits, and 8 to 48 kHz");
    while (rate && tw6816_function_next(function, &block)) {
        int64_t count = (block.command & OP_COUNT_MASK) / 2;
        if ((block.command & OPCODE_MASK) != OP_LINE || !count || block.command % 4) {
            tw6816_function_halt(
                function, REGISTER(function, SOUND_HIDE_ERRORS) & 1 ? 0 : INT_BAD_INSTRUCTION,
                "a sound program may only jump, and store whole words");
            break;
        }
        if (*next + count > taken)
            return ((*next + count) * MICROSECONDS + rate - 1) / rate;
        if (*next + LONGEST_RING * count > taken && !store_block(function, block.address, count))
            break;
        *next += count;
        tw6816_function_retire(function, block);
    }
    return INT64_MAX;
}
