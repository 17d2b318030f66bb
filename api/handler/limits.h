/* What the API refuses. docs/api.md states each of these. */
#pragma once

#include "common/clock.h"

#define LIMIT_TARGET            8192         /* bytes of path and query */
#define LIMIT_FIELDS            100          /* headers, and as many query parameters */
#define LIMIT_BODY              (256 * 1024) /* bytes */
#define LIMIT_JSON_DEPTH        16
#define LIMIT_WEBSOCKET_MESSAGE 1024 /* bytes from a client, which has nothing to tell us */
#define LIMIT_LINK_LIFETIME     (366 * DAY)
#define LIMIT_PAGE              1000 /* audit entries */
#define LIMIT_NARROWEST         16   /* pixels of a JPEG */
#define DEFAULT_PAGE            100
