/*
 * A chip's 8-bit registers, over any I2C bus. A transfer that fails is tried again. One that keeps
 * failing is remembered, and until link_finish() reports it, writes do nothing and reads give 0:
 * so a driver is a plain list of steps.
 */
#pragma once

#include "common/clock.h"
#include "hw/bus/i2c.h"

struct link {
    struct i2c_bus *bus;
    const char *bus_name;
    uint8_t address;
    struct clock *clock;
    int64_t write_pause; /* what the chip needs after each write */
    int32_t retries;     /* so far */

    bool held;
    int status;
    struct error error;
};

struct register_write {
    uint8_t reg, value;
};

uint8_t link_read(struct link *link, uint8_t reg);
void link_write(struct link *link, uint8_t reg, uint8_t value);
void link_write_all(struct link *link, const struct register_write *writes, size_t count);
#define LINK_WRITE_ALL(link, writes) link_write_all(link, writes, ARRAY_LEN(writes))

/* Registers that lie side by side, in ascending order. */
void link_write_run(struct link *link, uint8_t first, const uint8_t *values, size_t count);

/* A field is the bits of a mask, which lie side by side; its value counts from the lowest. */
int link_read_field(struct link *link, uint8_t reg, uint8_t mask);
void link_write_field(struct link *link, uint8_t reg, uint8_t mask, int value);

static inline int field_value(uint8_t byte, uint8_t mask)
{
    return (byte & mask) >> __builtin_ctz(mask);
}

/* One attempt, whose failure is no fault. The read gives a negative errno then. */
int link_try_read(struct link *link, uint8_t reg);
void link_try_write(struct link *link, uint8_t reg, uint8_t value);

/* Ends a series of transfers and returns its status. No other dvrd process interrupts one. */
int link_finish(struct link *link, struct error *err);
