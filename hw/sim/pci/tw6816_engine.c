/* The TW6816 model's program engine, as far as video and sound share it; and its I2C master. */
#include "hw/sim/pci/tw6816.h"

#include <endian.h>

/* 400 kHz on a 33 MHz bus. */
#define LEAST_HALF_PERIOD 0x2A

void tw6816_function_halt(struct tw6816_function *function, uint32_t status, const char *rule)
{
    const struct model_host *host = &function->chip->host;
    REGISTER(function, INTSTAT) |= status;
    function->stalls = 1;
    if (rule)
        host->rule_broken(host->context, rule);
}

bool tw6816_function_fetch(struct tw6816_function *function, uint32_t address,
                           struct tw6816_instruction *instruction)
{
    const struct model_host *host = &function->chip->host;
    if (!host->dma_read(host->context, function->number, address, instruction,
                        sizeof(*instruction))) {
        tw6816_function_halt(function, INT_BUS_ABORT, NULL);
        return false;
    }
    instruction->command = le32toh(instruction->command);
    instruction->address = le32toh(instruction->address);
    return true;
}

bool tw6816_function_store(struct tw6816_function *function, uint32_t address, const void *bytes,
                           size_t size)
{
    const struct model_host *host = &function->chip->host;
    bool stored = host->dma_write(host->context, function->number, address, bytes, size);
    if (!stored)
        tw6816_function_halt(function, INT_BUS_ABORT, NULL);
    return stored;
}

void tw6816_function_retire(struct tw6816_function *function, struct tw6816_instruction done)
{
    bool jumps = (done.command & OPCODE_MASK) == OP_JUMP;
    function->counter = jumps ? done.address : function->counter + sizeof(done);
    if (done.command & OP_INTERRUPT)
        REGISTER(function, INTSTAT) |= INT_PROGRAM;
}

bool tw6816_function_next(struct tw6816_function *function, struct tw6816_instruction *instruction)
{
    for (int jumps = 0; jumps < MAX_JUMPS; jumps++) {
        if (!tw6816_function_fetch(function, function->counter, instruction))
            return false;
        REGISTER(function, DMAP_EXECUTING) = instruction->command;
        if ((instruction->command & OPCODE_MASK) != OP_JUMP)
            return true;
        tw6816_function_retire(function, *instruction);
    }
    tw6816_function_halt(function, INT_OVERFLOW, "a program spins on jumps, which floods the FIFO");
    return false;
}

static bool send(struct tw6816_chip *chip, unsigned address, bool read, uint32_t *word,
                 size_t count)
{
    uint32_t little = htole32(*word);
    bool acknowledged = chip->inputs.i2c && chip->inputs.i2c(chip->inputs.context, address, read,
                                                             (uint8_t *)&little, count);
    if (read)
        *word = le32toh(little);
    return acknowledged;
}

void tw6816_i2c_run(struct tw6816_chip *chip)
{
    struct tw6816_function *master = &chip->functions[0];
    uint32_t control = REGISTER(master, I2C_CONTROL);
    unsigned address = control >> I2C_ADDRESS_SHIFT;
    bool read = control & I2C_READ;
    size_t count = control >> (read ? I2C_READS_SHIFT : I2C_WRITES_SHIFT) & 7;
    if (!(control & I2C_HARDWARE) || count < 1 || count > 4 ||
        (control >> I2C_CLOCK_SHIFT & 0xFF) < LEAST_HALF_PERIOD) {
        chip->host.rule_broken(chip->host.context, "an I2C transfer's mode or length is not valid");
        return;
    }
    if (chip->i2c_hung)
        return;
    bool done = true;
    if (!read || control & I2C_WRITE_FIRST)
        done = send(chip, address, false, &REGISTER(master, I2C_SEND), read ? 1 : count);
    if (read && done)
        done = send(chip, address, true, &REGISTER(master, I2C_RECEIVED), count);
    REGISTER(master, INTSTAT) |= INT_I2C_DONE | (done ? 0 : INT_I2C_FAILED);
}
