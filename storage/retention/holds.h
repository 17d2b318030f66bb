/*
 * A hold keeps every segment that touches a range from deletion, also footage not yet recorded.
 * Holds are kept apart from the index, so they survive its rebuilding. Every call may block.
 */
#pragma once

#include "common/clock.h"
#include "common/error.h"
#include "common/util.h"

#include <pthread.h>

#define HOLDS_MOST     10000
#define HOLD_NOTE_SIZE 513
#define HOLD_USER_SIZE 129

struct holds {
    struct clock *clock;
    struct storage_db *storage_db;
    /* Locked from the decision to delete until the rows are gone, and to add a pin or a hold. */
    pthread_mutex_t deleting;
    _Atomic uint64_t lifted; /* how many holds have ended */
};

struct hold {
    int64_t id;
    char channel[ID_SIZE];
    int64_t start, end;
    int64_t created;
    int64_t expires; /* when it ends by itself; 0 is never */
    char user[HOLD_USER_SIZE];
    char note[HOLD_NOTE_SIZE];
};

/* A place in the order of holds, which is by start. */
struct hold_place {
    int64_t start, id;
};

#define HOLDS_BEGINNING ((struct hold_place){INT64_MIN, 0})

/*
 * Fills in id and created. If that range is held already, and not with another note, *hold becomes
 * that hold instead, unless either expires. -EINVAL for an empty range, -E2BIG when there are too
 * many.
 */
int holds_add(struct holds *holds, struct hold *hold, struct error *err);
/* -ENOENT if there is none. */
int holds_remove(struct holds *holds, int64_t id, struct error *err);
/* With the holds' `deleting` held. */
void holds_lift_expired(struct holds *holds);
/* channels has commas between them, or is NULL for all. Returns the count; free *list. */
int holds_page(struct holds *holds, const char *channels, struct hold_place after, int limit,
               struct hold **list, struct error *err);
