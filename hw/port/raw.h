/* A port that is a device or FIFO with raw BT.656 bytes in it. */
#pragma once

#include "hw/port/port.h"

int raw_port_open(struct port **port, const char *path, int lanes, struct clock *clock,
                  struct error *err);
