/* Any device that has a kernel driver. The location is its node, such as /dev/video0. */
#pragma once

#include "hw/driver.h"

extern const struct driver v4l2_driver;
