/* An I2C bus of the kernel's, /dev/i2c-N: a plain adapter, or one that speaks only SMBus. */
#pragma once

#include "hw/bus/i2c.h"

/* Opens the bus for one address. Fails with -EBUSY if a kernel driver has that address. */
int i2c_dev_open(struct i2c_bus **bus, const char *path, uint8_t address, struct error *err);
