/* Searching activity. index/activity_store.c writes it. */
#include "storage/timeline/activity.h"
#include "common/array.h"

#include <math.h>
#include <stdlib.h>

#define LONGEST_PAUSE (2 * SECOND)

/* The cells that a region touches. */
struct cells {
    int top, bottom;
    uint32_t columns;
    int count;
};

/* A border that lies on a cell's edge, but for rounding, does not touch the next cell. */
static int first_cell(double fraction, int cells)
{
    return (int)fmin(fmax(floor(fraction * cells + 1e-6), 0), cells - 1);
}

static int end_cell(double fraction, int first, int cells)
{
    return (int)fmin(fmax(ceil(fraction * cells - 1e-6), first + 1), cells);
}

static struct cells cells_of(const struct box *region)
{
    struct box box = region ? *region : (struct box){0, 0, 1, 1};
    int left = first_cell(box.x, ACTIVITY_COLUMNS), top = first_cell(box.y, ACTIVITY_ROWS);
    int right = end_cell(box.x + box.width, left, ACTIVITY_COLUMNS);
    int bottom = end_cell(box.y + box.height, top, ACTIVITY_ROWS);
    return (struct cells){
        .top = top,
        .bottom = bottom,
        .columns = (uint32_t)((UINT64_C(1) << right) - (UINT64_C(1) << left)),
        .count = (right - left) * (bottom - top),
    };
}

static double moving_share(const struct cells *cells, const struct activity_grid *grid)
{
    int moving = 0;
    for (int y = cells->top; y < cells->bottom; y++)
        if (grid->rows[y] & cells->columns)
            moving += __builtin_popcount(grid->rows[y] & cells->columns);
    return (double)moving / cells->count;
}

/* Calls visit for each second that touches the range and had movement, in order. */
static int scan(struct activity_store *store, const struct activity_query *query,
                void (*visit)(void *context, int64_t utc, double share), void *context,
                struct error *err)
{
    int64_t start = index_time(query->start), end = index_time(query->end);
    if (end < start || end - start > ACTIVITY_LONGEST_RANGE)
        return error_set(err, -EINVAL, "activity can be searched over at most %d days at a time",
                         (int)(ACTIVITY_LONGEST_RANGE / DAY));
    activity_store_commit(store, NULL);
    struct db *db = index_borrow(store->index);

    struct cells cells = cells_of(query->region);
    sqlite3_stmt *row = db_query(db,
                                 "SELECT minute, grids FROM activity WHERE channel = ?"
                                 " AND minute BETWEEN ? AND ? ORDER BY minute",
                                 "tll", query->channel, start / MINUTE, end / MINUTE);
    while (db_next(db, row)) {
        struct activity_minute minute;
        activity_minute_read(row, 1, &minute);
        int64_t utc = sqlite3_column_int64(row, 0) * MINUTE;
        for (size_t i = 0; i < ARRAY_LEN(minute.seconds); i++, utc += SECOND) {
            double share = moving_share(&cells, &minute.seconds[i]);
            if (share > 0 && utc + SECOND > start && utc < end)
                visit(context, utc, share);
        }
    }
    return index_return(store->index, db, err);
}

struct search {
    struct activity_span *spans;
    int count;
};

static void extend_spans(void *context, int64_t utc, double share)
{
    struct search *search = context;
    if (search->count == 0 || utc - search->spans[search->count - 1].end > LONGEST_PAUSE)
        ARRAY_APPEND(search->spans, search->count, (struct activity_span){.start = utc});
    struct activity_span *span = &search->spans[search->count - 1];
    span->end = utc + SECOND;
    span->peak = fmax(span->peak, share);
}

int activity_search(struct activity_store *store, const struct activity_query *query,
                    struct activity_span **spans, struct error *err)
{
    struct search search = {0};
    int result = scan(store, query, extend_spans, &search, err);
    if (result < 0)
        free(search.spans);
    *spans = result < 0 ? NULL : search.spans;
    return result < 0 ? result : search.count;
}

struct summary {
    const struct activity_query *query;
    struct activity_bucket *buckets;
    int count;
};

static void fill_bucket(void *context, int64_t utc, double share)
{
    const struct summary *summary = context;
    int64_t start = summary->query->start, length = MAX(summary->query->end - start, 1);
    struct activity_bucket *bucket =
        &summary->buckets[MAX(utc - start, 0) * summary->count / length];
    bucket->seconds++;
    bucket->peak = fmax(bucket->peak, share);
}

int activity_summarise(struct activity_store *store, const struct activity_query *query,
                       struct activity_bucket *buckets, int count, struct error *err)
{
    if (count < 1 || count > ACTIVITY_MOST_BUCKETS)
        return error_set(err, -EINVAL, "a summary has 1 to %d buckets", ACTIVITY_MOST_BUCKETS);
    for (int i = 0; i < count; i++)
        buckets[i] = (struct activity_bucket){0};
    return scan(store, query, fill_bucket, &(struct summary){query, buckets, count}, err);
}
