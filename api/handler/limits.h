/* What the API refuses. docs/api.md states each of these. */
#pragma once

#include "api/http/limits.h"
#include "common/clock.h"

#define LIMIT_LINK_LIFETIME (366 * DAY)
#define LIMIT_PAGE          1000 /* audit entries */
#define LIMIT_NARROWEST     16   /* pixels of a JPEG */
#define DEFAULT_PAGE        100
