#include "storage/timeline/events.h"

#include "storage/events/event_store.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* An event's place in the order of a query. */
struct key {
    int64_t start, id;
};

/* The latest keys found so far: one more than a page, to tell whether there is another. */
struct page {
    struct key before, *keys;
    size_t count, wanted;
};

/* The events that the database keeps together, in order of start. */
struct event_group {
    char channel[ID_SIZE];
    int type;
    int64_t reach;
};

static bool is_later(struct key a, struct key b)
{
    return a.start != b.start ? a.start > b.start : a.id > b.id;
}

/* Returns false if the page is full of later ones. */
static bool page_offer(struct page *page, struct key key)
{
    if (page->count == page->wanted && !is_later(key, page->keys[page->count - 1]))
        return false;
    size_t place = MIN(page->count, page->wanted - 1);
    for (; place > 0 && is_later(key, page->keys[place - 1]); place--)
        page->keys[place] = page->keys[place - 1];
    page->keys[place] = key;
    page->count = MIN(page->count + 1, page->wanted);
    return true;
}

static bool filter_wants(const struct event_filter *filter, const char *channel, int type)
{
    if (filter->types && (type < 0 || type >= EVENT_TYPE_COUNT || !(filter->types & 1U << type)))
        return false;
    for (size_t i = 0; filter->channels && i < filter->channel_count; i++)
        if (strcmp(filter->channels[i], channel) == 0)
            return true;
    return !filter->channels;
}

static bool next_event_group(struct db *db, struct event_group *group)
{
    sqlite3_stmt *row = db_query(db,
                                 "SELECT channel, type, reach FROM events"
                                 " WHERE (channel, type, reach) >= (?, ?, ?) ORDER BY 1, 2, 3",
                                 "til", group->channel, group->type, group->reach + 1);
    if (!db_next(db, row))
        return false;
    group->type = sqlite3_column_int(row, 1);
    group->reach = sqlite3_column_int64(row, 2);
    return TEXT_COPY(group->channel, db_text(row, 0));
}

static void search_group(struct db *db, const struct event_group *group, int64_t start,
                         struct page *page)
{
    sqlite3_stmt *row =
        db_query(db,
                 "SELECT start, id FROM events WHERE channel = ?1 AND type = ?2 AND reach = ?3"
                 " AND start BETWEEN ?4 - ?3 AND ?5 AND (stop > ?4 OR start >= ?4)"
                 " ORDER BY start DESC, id DESC",
                 "tilll", group->channel, group->type, group->reach, start, page->before.start);
    while (db_next(db, row)) {
        struct key key = {sqlite3_column_int64(row, 0), sqlite3_column_int64(row, 1)};
        if (is_later(page->before, key) && !page_offer(page, key))
            break;
    }
}

static bool load(struct db *db, int64_t id, struct event_record *event)
{
    sqlite3_stmt *row = db_query(db, "SELECT " EVENT_COLUMNS " FROM events WHERE id = ?", "l", id);
    bool found = db_next(db, row);
    if (found)
        event_store_read(row, event);
    return found;
}

static void take_if_same(void *context, const struct event_record *pending)
{
    struct event_record *event = context;
    if (pending->id != event->id)
        return;
    bool has_thumbnail = event->has_thumbnail;
    *event = *pending;
    event->has_thumbnail = has_thumbnail;
}

/* The same, but what is still pending counts too. */
static bool load_latest(struct event_store *store, struct db *db, int64_t id,
                        struct event_record *event)
{
    *event = (struct event_record){.id = id, .type = EVENT_TYPE_COUNT};
    load(db, id, event);
    event_store_visit_pending(store, take_if_same, event);
    return event->type != EVENT_TYPE_COUNT;
}

static bool parse_cursor(const char *text, struct key *key)
{
    if (strlen(text) != 32 || strspn(text, "0123456789abcdef") != 32)
        return false;
    char start[17];
    TEXT_COPY(start, text);
    key->start = index_time((int64_t)strtoull(start, NULL, 16));
    key->id = (int64_t)strtoull(text + 16, NULL, 16);
    return true;
}

static struct db *borrow_up_to_date(struct event_store *store)
{
    event_store_commit(store, NULL);
    return pool_borrow(&store->pool);
}

/* A replay does not use this: it would delay the start, and needs only the newest events. */
static struct db *borrow_recovered(struct event_store *store)
{
    event_recovery_await(store);
    return borrow_up_to_date(store);
}

static int finish(struct event_store *store, struct db *db, struct event_list *list,
                  struct error *err)
{
    int result = pool_return(&store->pool, db, err);
    if (result < 0) {
        free(list->items);
        *list = (struct event_list){0};
    }
    return result;
}

/* Unsaved events are listed too: one of them may explain why the database fails. */
struct overlay {
    const struct event_filter *filter;
    struct page *page;
};

static void offer_pending(void *context, const struct event_record *event)
{
    const struct overlay *overlay = context;
    struct page *page = overlay->page;
    struct key key = {event->start, event->id};
    int64_t start = overlay->filter->start;
    for (size_t i = 0; i < page->count; i++)
        if (page->keys[i].id == key.id)
            return;
    if (filter_wants(overlay->filter, event->channel, event->type) && is_later(page->before, key) &&
        (!event->end_sequence || event->end > start || event->start >= start))
        page_offer(page, key);
}

int events_query(struct event_store *store, const struct event_filter *filter,
                 struct event_list *list, struct event_cursor *next, struct error *err)
{
    *list = (struct event_list){0};
    *next = (struct event_cursor){""};
    size_t limit = CLAMP(filter->limit, 1, EVENTS_PAGE_MOST);
    struct key keys[EVENTS_PAGE_MOST + 1], resume;
    struct page page = {.before = {index_time(filter->end), 0}, .keys = keys, .wanted = limit + 1};
    if (filter->cursor && filter->cursor[0]) {
        if (!parse_cursor(filter->cursor, &resume))
            return error_set(err, -EINVAL, "the cursor is not one that a page of events gave");
        if (is_later(page.before, resume))
            page.before = resume;
    }

    struct db *db = borrow_recovered(store);
    for (struct event_group group = {0}; next_event_group(db, &group);)
        if (filter_wants(filter, group.channel, group.type))
            search_group(db, &group, index_time(filter->start), &page);
    event_store_visit_pending(store, offer_pending, &(struct overlay){filter, &page});

    list->items = xcalloc(MIN(page.count, limit), sizeof(*list->items));
    for (size_t i = 0; i < MIN(page.count, limit); i++)
        list->count += load_latest(store, db, keys[i].id, &list->items[list->count]);
    if (page.count > limit)
        snprintf(next->text, sizeof(next->text), "%016" PRIx64 "%016" PRIx64, keys[limit - 1].start,
                 keys[limit - 1].id);
    return finish(store, db, list, err);
}

int events_get(struct event_store *store, int64_t id, struct event_record *event, struct error *err)
{
    struct db *db = borrow_recovered(store);
    bool found = load_latest(store, db, id, event);
    int result = pool_return(&store->pool, db, err);
    return result < 0 || found ? result : error_set(err, -ENOENT, "there is no event %" PRId64, id);
}

int events_thumbnail(struct event_store *store, int64_t id, void **jpeg, size_t *size,
                     struct error *err)
{
    struct db *db = borrow_recovered(store);
    sqlite3_stmt *row = db_query(db, "SELECT jpeg FROM thumbnails WHERE id = ?", "l", id);
    const void *bytes = db_next(db, row) ? sqlite3_column_blob(row, 0) : NULL;
    *size = bytes ? sqlite3_column_bytes(row, 0) : 0;
    *jpeg = bytes ? memcpy(xcalloc(1, *size), bytes, *size) : NULL;
    int result = pool_return(&store->pool, db, err);
    if (*jpeg)
        return 0;
    return result < 0 ? result : error_set(err, -ENOENT, "event %" PRId64 " has no thumbnail", id);
}

int events_replay(struct event_store *store, int64_t after, int limit, struct event_list *list,
                  struct error *err)
{
    *list = (struct event_list){0};
    limit = CLAMP(limit, 1, EVENTS_PAGE_MOST);
    struct db *db = borrow_up_to_date(store);
    list->items = xcalloc(limit, sizeof(*list->items));
    sqlite3_stmt *row = db_query(db,
                                 "SELECT id, id FROM events WHERE id > ?1 UNION ALL"
                                 " SELECT end_sequence, id FROM events WHERE end_sequence > ?1"
                                 " ORDER BY 1 LIMIT ?2",
                                 "li", MAX(after, 0), limit);
    while (db_next(db, row)) {
        struct event_record *event = &list->items[list->count];
        if (!load(db, sqlite3_column_int64(row, 1), event))
            continue;
        if (sqlite3_column_int64(row, 0) == event->id)
            event->end_sequence = event->end = 0;
        list->count++;
    }
    return finish(store, db, list, err);
}
