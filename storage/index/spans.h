/* The timeline: segments with no gap between them, joined so that it is quick to read. */
#pragma once

#include "storage/db/db.h"
#include "storage/segment/info.h"

/* Takes ?1 channel, ?2 start, ?3 end; also finds those that only meet the range at an end. */
#define SPANS_AROUND                                                                               \
    " FROM reaches CROSS JOIN spans USING (reach) WHERE channel = ?1"                              \
    " AND start BETWEEN ?2 - reaches.reach AND ?3 AND stop >= ?2"

void spans_add(struct db *db, const struct segment_info *segment);
void spans_remove(struct db *db, const struct segment_info *segment);
