/* The Techwell TW6816: four video functions, four audio functions, and an I2C master. */
#pragma once

#include "hw/driver.h"

extern const struct driver tw6816_driver;
