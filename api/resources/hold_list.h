/* Holds as JSON. */
#pragma once

#include "storage/retention/holds.h"

#include <jansson.h>

json_t *hold_json(const struct hold *hold);
