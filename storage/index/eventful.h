/*
 * Which segments show an event that makes them worth keeping longer. Whichever of the two is stored
 * second looks for the other. Both calls are inside the caller's transaction on the index.
 */
#pragma once

#include "storage/db/db.h"
#include "storage/segment/info.h"
#include "storage/timeline/events.h"

/* The types that happen in front of the camera, or to it. */
#define NOTABLE_TYPES "0, 1, 2, 3, 8"
_Static_assert(EVENT_AUDIO == 3 && EVENT_EXTERNAL == 8, "NOTABLE_TYPES lists them");

static inline bool event_is_notable(enum event_type type)
{
    return type <= EVENT_AUDIO || type == EVENT_EXTERNAL;
}

void eventful_mark_segments(struct db *index, const struct event_record *event);
/* Returns one of the values of segments.eventful. */
int eventful_rate_segment(struct storage *storage, const struct segment_info *segment);
