/* An I2C bus, reduced to what the weakest master can do, so that any chip runs on any master. */
#pragma once

#include "common/error.h"

/* The most bytes that one transfer writes, or reads. */
#define I2C_MAX_LENGTH 4

/*
 * Writes, and then reads. A transfer that reads writes one byte at most. Between the two a master
 * may send a repeated START, or a STOP and a START.
 */
struct i2c_transfer {
    uint8_t address; /* 7 bits */
    const uint8_t *write;
    size_t write_length;
    uint8_t *read;
    size_t read_length;
};

/* Used by one thread at a time. */
struct i2c_bus {
    /* One attempt. Fails with -ENXIO for a NAK and -ETIMEDOUT for a bus that is held low. */
    int (*transfer)(struct i2c_bus *bus, const struct i2c_transfer *transfer, struct error *err);
    /* Optional. Asks other dvrd processes to keep off the bus, or lets them back on. */
    void (*hold)(struct i2c_bus *bus, bool held);
    /* Frees the bus. */
    void (*close)(struct i2c_bus *bus);
};

/* Opens /dev/i2c-N for one address. Fails with -EBUSY if a kernel driver has that address. */
int i2c_dev_open(struct i2c_bus **bus, const char *path, uint8_t address, struct error *err);
