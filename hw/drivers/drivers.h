/* Every source of pictures that dvrd knows. */
#pragma once

#include "hw/driver.h"

/* The driver for a chip's name, or "v4l2", "stream" or "file"; NULL if there is none. */
const struct driver *driver_find(const char *name);
/* Every driver, then NULL. */
extern const struct driver *const drivers[];
