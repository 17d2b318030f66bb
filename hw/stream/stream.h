/* The sources that libavformat reads. */
#pragma once

#include "hw/driver.h"

/* The location is a path. */
extern const struct driver file_driver;
/* The location is an rtsp, rtsps, http or https URL. */
extern const struct driver stream_driver;
