/* Clears away old events and activity, which together are called notes. */
#pragma once

#include "storage/events/event_store.h"

/* Zero it to start. */
struct note_sweep {
    int64_t event, activity; /* the last ids that were looked at */
};

/* Deletes a few old events and activity that have no footage to go with. Needs no lock. */
int sweep_notes(struct event_store *store, struct note_sweep *sweep, struct error *err);
