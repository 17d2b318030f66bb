/* The one table of routes, which drives dispatch and permissions. */
#pragma once

#include "api/handler/route.h"

/* It ends with a row of zeros. */
extern const struct route api_routes[];
