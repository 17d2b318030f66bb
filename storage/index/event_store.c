#include "storage/index/event_store.h"

#include "storage/core.h"
#include "storage/index/catalog.h"

#include <stdlib.h>
#include <string.h>

#define MOST_PENDING       4096
#define MOST_PENDING_BYTES (16 << 20) /* of thumbnails */

/* Footage this near an event is part of it. */
#define EVENT_MARGIN (2 * SECOND)
/* How long after an event's start or end its segment is cut, so that it can be archived. */
#define ARCHIVE_DELAY (3 * SECOND)
/* And how often in between, and for how long. */
#define LASTING_DELAY (10 * SECOND)
#define LONGEST_HURRY (5 * MINUTE)

/* Those that happen in front of the camera, or to it. */
#define NOTABLE_TYPES "0, 1, 2, 3, 8"
_Static_assert(EVENT_AUDIO == 3 && EVENT_EXTERNAL == 8, "NOTABLE_TYPES lists them");

static bool is_notable(enum event_type type)
{
    return type <= EVENT_AUDIO || type == EVENT_EXTERNAL;
}

struct pending_event {
    STAILQ_ENTRY(pending_event) link;
    struct event_record event;
    size_t size;
    uint8_t jpeg[];
};

void event_store_init(struct event_store *store)
{
    pthread_mutex_init(&store->committing, NULL);
    pthread_mutex_init(&store->lock, NULL);
    STAILQ_INIT(&store->pending);
}

static void forget_pending(struct event_store *store, size_t count)
{
    pthread_mutex_lock(&store->lock);
    for (; count; count--) {
        struct pending_event *first = STAILQ_FIRST(&store->pending);
        STAILQ_REMOVE_HEAD(&store->pending, link);
        store->pending_count--;
        store->pending_bytes -= first->size;
        free(first);
    }
    pthread_mutex_unlock(&store->lock);
}

void event_store_close(struct event_store *store)
{
    forget_pending(store, store->pending_count);
}

static size_t count_pending(struct event_store *store)
{
    pthread_mutex_lock(&store->lock);
    size_t count = store->pending_count;
    pthread_mutex_unlock(&store->lock);
    return count;
}

bool event_store_is_empty(struct event_store *store)
{
    return count_pending(store) == 0;
}

void event_store_visit_pending(struct event_store *store,
                               void (*visit)(void *context, const struct event_record *event),
                               void *context)
{
    pthread_mutex_lock(&store->lock);
    for (struct pending_event *p = STAILQ_FIRST(&store->pending); p; p = STAILQ_NEXT(p, link))
        visit(context, &p->event);
    pthread_mutex_unlock(&store->lock);
}

int64_t events_draw_sequence(struct storage *storage)
{
    return ++storage->ledger.last_sequence;
}

/* An empty channel is all of them. */
static void hurry_to_archive(struct storage *storage, const char *channel, int64_t delay)
{
    int64_t cut_by = clock_now(storage->clock) + delay;
    struct draft *draft;
    storage_lock(storage);
    TAILQ_FOREACH (draft, &storage->drafts, link)
        if (storage->config.archive.endpoint[0] && (!draft->cut_by || draft->cut_by > cut_by) &&
            (!channel[0] || strcmp(draft->info.channel, channel) == 0))
            draft->cut_by = cut_by;
    storage_unlock(storage);
}

void event_store_hurry_lasting(struct storage *storage)
{
    struct db *db;
    if (index_borrow(&storage->index, &db, NULL) < 0)
        return;
    sqlite3_stmt *row = db_query(db,
                                 "SELECT channel FROM events WHERE end_sequence = 0"
                                 " AND +type IN (" NOTABLE_TYPES ") AND +start > ?",
                                 "l", clock_utc(storage->clock) - LONGEST_HURRY);
    while (db_next(db, row))
        hurry_to_archive(storage, db_text(row, 0), LASTING_DELAY);
    index_return(&storage->index, db, NULL);
}

void events_save(struct storage *storage, const struct event_record *event, const void *jpeg,
                 size_t size)
{
    struct event_store *store = &storage->events;
    pthread_mutex_lock(&store->lock);
    if (!jpeg || size > EVENT_THUMBNAIL_MOST || store->pending_bytes + size > MOST_PENDING_BYTES)
        size = 0;
    if (store->pending_count < MOST_PENDING) {
        struct pending_event *pending = xcalloc(1, sizeof(*pending) + size);
        pending->event = *event;
        pending->size = size;
        if (size)
            memcpy(pending->jpeg, jpeg, size);
        STAILQ_INSERT_TAIL(&store->pending, pending, link);
        store->pending_count++;
        store->pending_bytes += size;
    } else {
        storage->notes_dropped++;
    }
    pthread_mutex_unlock(&store->lock);

    if (is_notable(event->type))
        hurry_to_archive(storage, event->channel, ARCHIVE_DELAY);
    worker_kick(&storage->keeper);
}

static void mark_segments(struct db *db, const struct event_record *event, int64_t end)
{
    sqlite3_stmt *row = db_query(db, "SELECT DISTINCT channel FROM usage WHERE ?1 IN (channel, '')",
                                 "t", event->channel);
    while (db_next(db, row))
        db_run(db, "UPDATE segments SET eventful = 1 WHERE" SEGMENT_TOUCHES " AND eventful != 1",
               "tll", db_text(row, 0), event->start - EVENT_MARGIN, end + EVENT_MARGIN);
}

void event_store_put(struct db *db, const struct event_record *event, int64_t stamp,
                     const void *jpeg, size_t size)
{
    int64_t stop = event->end_sequence ? MAX(event->end, event->start) : FOREVER;
    db_run(db,
           "INSERT INTO events SELECT ?1, ?2, ?3, ?4, ?5, ?6, min(reach), ?7, ?8 FROM reaches"
           " WHERE reach >= ?6 - ?5 ON CONFLICT DO UPDATE SET end_sequence = ?2, start = ?5,"
           " stop = ?6, reach = excluded.reach, details = ?8",
           "lltilllt", event->id, event->end_sequence, event->channel, (int)event->type,
           event->start, stop, stamp, event->details);
    if (size)
        db_run(db, "REPLACE INTO thumbnails VALUES (?, ?)", "lb", event->id, jpeg, size);
    if (is_notable(event->type))
        mark_segments(db, event, event->end_sequence ? stop : event->start);
}

bool event_store_touches(struct db *db, const struct segment_info *segment)
{
    static const char sql[] = "SELECT 1" EVENTS_AROUND(NOTABLE_TYPES);
    int64_t start = segment->start - EVENT_MARGIN, end = segment->end + EVENT_MARGIN;
    return db_integer(db, 0, sql, "tll", segment->channel, start, end) ||
           db_integer(db, 0, sql, "tll", "", start, end);
}

static int commit(struct storage *storage, size_t count, struct error *err)
{
    struct db *db;
    int result = index_begin(&storage->index, &db, err);
    if (result < 0)
        return result;
    struct odometer_state now = odometer_read(&storage->ledger.odometer);
    /* Others only append, so the first count stand still. */
    const struct pending_event *pending = NULL;
    for (size_t i = 0; i < count; i++) {
        pending = pending ? STAILQ_NEXT(pending, link) : STAILQ_FIRST(&storage->events.pending);
        event_store_put(db, &pending->event, now.reading, pending->jpeg, pending->size);
    }
    db_set_fact(db, "alive", now.utc);
    return index_commit(&storage->index, db, err);
}

int event_store_commit(struct storage *storage, struct error *err)
{
    struct event_store *store = &storage->events;
    if (event_store_is_empty(store))
        return 0;
    pthread_mutex_lock(&store->committing);
    size_t count = count_pending(store);
    int result = count ? commit(storage, count, err) : 0;
    if (result == 0)
        forget_pending(store, count);
    pthread_mutex_unlock(&store->committing);
    return result;
}

void event_store_note_alive(struct storage *storage)
{
    struct db *db;
    if (index_borrow(&storage->index, &db, NULL) < 0)
        return;
    if (db_integer(db, 0, "SELECT 1 FROM events WHERE end_sequence = 0", ""))
        db_set_fact(db, "alive", clock_utc(storage->clock));
    index_return(&storage->index, db, NULL);
}

void event_store_read(sqlite3_stmt *row, struct event_record *event)
{
    event->id = sqlite3_column_int64(row, 0);
    event->end_sequence = sqlite3_column_int64(row, 1);
    TEXT_COPY(event->channel, db_text(row, 2));
    event->type = (unsigned)sqlite3_column_int(row, 3) % EVENT_TYPE_COUNT;
    event->start = sqlite3_column_int64(row, 4);
    event->end = event->end_sequence ? sqlite3_column_int64(row, 5) : 0;
    TEXT_COPY(event->details, db_text(row, 6));
    event->has_thumbnail = sqlite3_column_int(row, 7);
}

void event_store_end_interrupted(struct storage *storage)
{
    struct db *db;
    if (index_borrow(&storage->index, &db, NULL) < 0)
        return;
    struct event_list list = {0};
    sqlite3_stmt *row =
        db_query(db, "SELECT " EVENT_COLUMNS " FROM events WHERE end_sequence = 0 ORDER BY id", "");
    while (db_next(db, row)) {
        list.items = xreallocarray(list.items, list.count + 1, sizeof(*list.items));
        event_store_read(row, &list.items[list.count++]);
    }
    int64_t alive = db_fact(db, "alive", 0);
    for (size_t i = 0; i < list.count; i++) {
        struct event_record *event = &list.items[i];
        event->end = MAX(alive, event->start);
        event->end_sequence = events_draw_sequence(storage);
        events_save(storage, event, NULL, 0);
    }
    free(list.items);
    index_return(&storage->index, db, NULL);
}
