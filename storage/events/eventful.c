#include "storage/events/eventful.h"

#include "storage/index/catalog.h"
#include "storage/index/schema.h"

#include <string.h>

/* Footage this near an event is part of it. */
#define EVENT_MARGIN (2 * SECOND)

void eventful_mark_segments(struct db *index, const struct event_record *event)
{
    if (!event_is_notable(event->type))
        return;
    int64_t end = event->end_sequence ? MAX(event->end, event->start) : event->start;
    sqlite3_stmt *row = db_query(
        index, "SELECT DISTINCT channel FROM usage WHERE ?1 IN (channel, '')", "t", event->channel);
    while (db_next(index, row))
        db_run(index, "UPDATE segments SET eventful = 1 WHERE" SEGMENT_TOUCHES " AND eventful != 1",
               "tll", db_text(row, 0), event->start - EVENT_MARGIN, end + EVENT_MARGIN);
}

struct search {
    const char *channel;
    int64_t start, end;
    bool found;
};

static void check_pending(void *context, const struct event_record *event)
{
    struct search *search = context;
    search->found |= event_is_notable(event->type) && event->start <= search->end &&
                     (!event->end_sequence || event->end >= search->start) &&
                     (!event->channel[0] || strcmp(event->channel, search->channel) == 0);
}

static int rate_segment(struct event_store *store, const struct segment_info *segment)
{
    /* The pending ones first: an event is in the database before it stops being one of them. */
    struct search search = {segment->channel, segment->start - EVENT_MARGIN,
                            segment->end + EVENT_MARGIN, false};
    event_store_visit_pending(store, check_pending, &search);
    if (search.found)
        return EVENTFUL_YES;

    static const char sql[] = "SELECT 1" EVENTS_AROUND(NOTABLE_TYPES);
    struct db *db = pool_borrow(&store->pool);
    bool found = db_integer(db, 0, sql, "tll", segment->channel, search.start, search.end) ||
                 db_integer(db, 0, sql, "tll", "", search.start, search.end);
    bool failed = pool_return(&store->pool, db, NULL) < 0;
    return found ? EVENTFUL_YES : failed ? EVENTFUL_UNKNOWN : EVENTFUL_NO;
}

void eventful_add_segment(struct event_store *store, struct db *index,
                          const struct catalog_entry *entry)
{
    int eventful = rate_segment(store, &entry->info);
    catalog_add(index, entry,
                eventful == EVENTFUL_NO && entry->events_lost ? EVENTFUL_UNKNOWN : eventful);
}
