/* What the server refuses. docs/api.md states each of these. */
#pragma once

#define LIMIT_TARGET            8192         /* bytes of path and query */
#define LIMIT_FIELDS            100          /* headers, and as many query parameters */
#define LIMIT_BODY              (256 * 1024) /* bytes */
#define LIMIT_JSON_DEPTH        16
#define LIMIT_WEBSOCKET_MESSAGE 1024 /* bytes from a client; its messages are ignored */
