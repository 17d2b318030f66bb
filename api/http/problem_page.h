/* A problem as a plain page, for a person who has followed a link. */
#pragma once

#include "api/http/request.h"

/* Whether the client asks for HTML rather than JSON, as a browser does for its address bar. */
bool problem_page_is_wanted(const struct request *request);
/* Makes the response from the problem document that is the request's reply. */
void problem_page_render(struct request *request);
