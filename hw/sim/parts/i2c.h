/*
 * Simulated I2C wiring. A bus is named after the device that has its master, and outlives both
 * ends: either can be closed and reopened without the other. Any thread may call these.
 */
#pragma once

#include "hw/bus/i2c.h"

struct sim_i2c_chip {
    uint8_t address;
    /* Answers a transfer to its address: 0, -ENXIO for a NAK, or -ETIMEDOUT. */
    int (*transfer)(struct sim_i2c_chip *chip, const struct i2c_transfer *transfer);

    /* The wiring's own. */
    char bus[ID_SIZE];
    struct sim_i2c_chip *next;
};

/* The chip stays the caller's. Fails with -EADDRINUSE if that bus has a chip at its address. */
int sim_i2c_plug(const char *bus, struct sim_i2c_chip *chip);
/* No transfer reaches the chip once this returns. Harmless if it is not plugged in. */
void sim_i2c_unplug(struct sim_i2c_chip *chip);

/* What a model of a master calls. Yields the chip's answer, or -ENXIO if there is no chip. */
int sim_i2c_transfer(const char *bus, const struct i2c_transfer *transfer);
