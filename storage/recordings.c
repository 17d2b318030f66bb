#include "storage/recordings.h"

#include "storage/core.h"
#include "storage/index/spans.h"

#include <stdlib.h>

struct pieces {
    struct recording *items;
    size_t count, capacity;
};

static void add_piece(struct pieces *pieces, struct recording piece)
{
    if (pieces->count == pieces->capacity) {
        pieces->capacity = MAX(2 * pieces->capacity, 16);
        pieces->items = xreallocarray(pieces->items, pieces->capacity, sizeof(piece));
    }
    pieces->items[pieces->count++] = piece;
}

static void add_drafts(struct storage *storage, const char *channel, struct pieces *pieces)
{
    const struct draft *draft;
    storage_lock(storage);
    TAILQ_FOREACH (draft, &storage->drafts, link)
        if (draft_shows(draft, channel))
            add_piece(pieces, (struct recording){.id = draft->info.recording,
                                                 .start = draft->info.start,
                                                 .end = draft->info.end,
                                                 .growing = draft_is_growing(draft)});
    storage_unlock(storage);
}

static void add_spans(struct db *db, const char *channel, int64_t start, int64_t end,
                      struct pieces *pieces)
{
    sqlite3_stmt *row =
        db_query(db, "SELECT recording, start, stop" SPANS_AROUND, "tll", channel, start, end);
    while (pieces->count <= 2 * RECORDINGS_MOST && db_next(db, row))
        add_piece(pieces, (struct recording){.id = sqlite3_column_int64(row, 0),
                                             .start = sqlite3_column_int64(row, 1),
                                             .end = sqlite3_column_int64(row, 2)});
}

static int by_start(const void *left, const void *right)
{
    const struct recording *a = left, *b = right;
    return a->start != b->start ? compare_integers(a->start, b->start)
                                : compare_integers(a->id, b->id);
}

static int by_id(const void *left, const void *right)
{
    const struct recording *a = left, *b = right;
    return a->id != b->id ? compare_integers(a->id, b->id) : compare_integers(a->start, b->start);
}

/* Joins the pieces of each recording that meet, and keeps those that then touch the range. */
static void join(struct pieces *pieces, int64_t start, int64_t end)
{
    struct recording *items = pieces->items;
    if (!items)
        return;
    qsort(items, pieces->count, sizeof(*items), by_id);
    size_t kept = 0;
    for (size_t i = 0; i < pieces->count;) {
        struct recording span = items[i++];
        for (; i < pieces->count && items[i].id == span.id && items[i].start <= span.end; i++) {
            span.end = MAX(span.end, items[i].end);
            span.growing |= items[i].growing;
        }
        if (span.start < end && span.end > start)
            items[kept++] = span;
    }
    pieces->count = kept;
    qsort(items, kept, sizeof(*items), by_start);
}

int recordings_list(struct storage *storage, const char *channel, int64_t start, int64_t end,
                    struct recording **recordings, struct error *err)
{
    *recordings = NULL;
    storage_await_recovery(storage);
    struct db *db;
    int result = index_borrow(&storage->index, &db, err);
    if (result < 0)
        return result;

    /* Drafts first: one that is indexed meanwhile is then seen twice, rather than never. */
    struct pieces pieces = {0};
    add_drafts(storage, channel, &pieces);
    for (size_t i = 0, drafts = pieces.count; i < drafts; i++)
        add_spans(db, channel, pieces.items[i].start, pieces.items[i].end, &pieces);
    add_spans(db, channel, index_time(start), index_time(end), &pieces);
    result = index_return(&storage->index, db, err);

    join(&pieces, start, end);
    if (result == 0 && pieces.count > RECORDINGS_MOST)
        result = error_set(err, -E2BIG, "there are over %d recordings: ask for a shorter range",
                           RECORDINGS_MOST);
    if (result < 0) {
        free(pieces.items);
        return result;
    }
    *recordings = pieces.items;
    return (int)pieces.count;
}
