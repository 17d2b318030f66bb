/* Every request's first step: finds its route and its caller, and lets it through or refuses it. */
#pragma once

#include "api/handler/handler.h"

void admission_check(struct request *request);
