/* The site's time zone, which schedules and the burnt-in time follow. */
#pragma once

#include "common/error.h"
#include "recorder/config.h"

int time_zone_check(const char *name, struct error *err);

/*
 * Makes name the process's zone. If it is empty, the system's is used, and written to it.
 * The first call comes before any thread is started.
 */
void time_zone_use(char name[TIME_ZONE_SIZE]);
