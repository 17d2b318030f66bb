/* Copies a request out of libmicrohttpd as it arrives, within the limits. */
#pragma once

#include "api/http/request.h"

/* False if the request is refused without waiting for its body; it then has a reply. */
bool request_read_headers(struct request *request, const char *method, const char *path);
/* False if the client is to be dropped. */
bool request_read_body(struct request *request, const char *data, size_t size);
/* Parses the body into request->body. Replies and returns false if it is no JSON object. */
bool request_read_json(struct request *request);
