#include "hw/decoder/link.h"

#define ATTEMPTS    6
#define RETRY_PAUSE (10 * MILLISECOND)

static void hold(struct link *link, bool held)
{
    if (link->held != held && link->bus->hold)
        link->bus->hold(link->bus, held);
    link->held = held;
}

/* Writes *value to the register, or reads it from there. */
static int attempt(struct link *link, uint8_t reg, uint8_t *value, bool reads, struct error *err)
{
    if (link->status < 0)
        return link->status;
    hold(link, true);
    const uint8_t bytes[] = {reg, *value};
    const struct i2c_transfer transfer = {
        .address = link->address,
        .write = bytes,
        .write_length = reads ? 1 : 2,
        .read = reads ? value : NULL,
        .read_length = reads,
    };
    int status = link->bus->transfer(link->bus, &transfer, err);
    if (!reads && link->write_pause)
        clock_sleep(link->clock, link->write_pause);
    return status;
}

static void give_up(struct link *link, uint8_t reg, int status)
{
    if (status == -ENXIO)
        error_format(&link->error, "no answer (NAK); check the address, the wiring and the power");
    else if (status == -ETIMEDOUT)
        error_format(&link->error,
                     "the bus timed out; something holds it low, or the chip is not there");
    link->status = error_prefix(&link->error, status, "I2C address 0x%02x on %s, register 0x%02x",
                                link->address, link->bus_name, reg);
}

static uint8_t persist(struct link *link, uint8_t reg, uint8_t value, bool reads)
{
    for (int tried = 1; link->status == 0; tried++) {
        int status = attempt(link, reg, &value, reads, &link->error);
        if (status >= 0)
            return value;
        if (tried == ATTEMPTS) {
            give_up(link, reg, status);
        } else {
            link->retries += link->retries < INT32_MAX;
            clock_sleep(link->clock, RETRY_PAUSE);
        }
    }
    return 0;
}

uint8_t link_read(struct link *link, uint8_t reg)
{
    return persist(link, reg, 0, true);
}

void link_write(struct link *link, uint8_t reg, uint8_t value)
{
    persist(link, reg, value, false);
}

void link_write_all(struct link *link, const struct register_write *writes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        link_write(link, writes[i].reg, writes[i].value);
}

void link_write_run(struct link *link, uint8_t first, const uint8_t *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        link_write(link, first + i, values[i]);
}

int link_read_field(struct link *link, uint8_t reg, uint8_t mask)
{
    return field_value(link_read(link, reg), mask);
}

void link_write_field(struct link *link, uint8_t reg, uint8_t mask, int value)
{
    uint8_t others = mask == 0xff ? 0 : link_read(link, reg) & ~mask;
    link_write(link, reg, others | ((unsigned)value << __builtin_ctz(mask) & mask));
}

int link_try_read(struct link *link, uint8_t reg)
{
    uint8_t value = 0;
    int status = attempt(link, reg, &value, true, NULL);
    return status < 0 ? status : value;
}

void link_try_write(struct link *link, uint8_t reg, uint8_t value)
{
    attempt(link, reg, &value, false, NULL);
}

int link_finish(struct link *link, struct error *err)
{
    int status = link->status;
    hold(link, false);
    link->status = 0;
    return status < 0 ? error_set(err, status, "%s", link->error.message) : 0;
}
