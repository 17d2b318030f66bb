/* The Techwell TW6869, and the four-channel TW6864, TW6865 and TW6868. */
#pragma once

#include "hw/driver.h"

extern const struct driver tw6869_driver;
