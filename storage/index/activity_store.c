#include "storage/index/activity_store.h"

#include "common/array.h"
#include "storage/settings/config.h"

#include <libavutil/intreadwrite.h>
#include <stdlib.h>
#include <string.h>

#define MOST_PENDING 16384

_Static_assert(ACTIVITY_ROWS == 24 && ACTIVITY_COLUMNS == 32, "the stored form depends on them");

struct pending_grid {
    char channel[ID_SIZE];
    int64_t second;
    struct activity_grid grid;
};

void activity_store_init(struct activity_store *store, struct index *index,
                         struct storage_db *storage_db)
{
    store->index = index;
    store->storage_db = storage_db;
    pthread_mutex_init(&store->committing, NULL);
    pthread_mutex_init(&store->lock, NULL);
}

void activity_store_close(struct activity_store *store)
{
    free(store->pending);
}

bool activity_store_is_empty(struct activity_store *store)
{
    pthread_mutex_lock(&store->lock);
    bool empty = store->count == 0 && !store->in_progress;
    pthread_mutex_unlock(&store->lock);
    return empty;
}

/* A bit for each row in which something moved. */
static uint32_t moving_rows(const struct activity_grid *grid)
{
    uint32_t rows = 0;
    for (int y = 0; y < ACTIVITY_ROWS; y++)
        rows |= (uint32_t)(grid->rows[y] != 0) << y;
    return rows;
}

static void merge(struct activity_grid *into, const struct activity_grid *grid)
{
    for (int y = 0; y < ACTIVITY_ROWS; y++)
        into->rows[y] |= grid->rows[y];
}

static struct pending_grid *find_pending(struct activity_store *store, const char *channel,
                                         int64_t second)
{
    for (size_t i = store->count; i-- > 0 && store->count - i <= STORAGE_MAX_CHANNELS;)
        if (store->pending[i].second == second && strcmp(store->pending[i].channel, channel) == 0)
            return &store->pending[i];
    if (store->count == MOST_PENDING)
        return NULL;
    ARRAY_APPEND(store->pending, store->count, (struct pending_grid){.second = second});
    struct pending_grid *pending = &store->pending[store->count - 1];
    TEXT_COPY(pending->channel, channel);
    return pending;
}

void activity_add(struct activity_store *store, const char *channel, int64_t utc,
                  const struct activity_grid *grid)
{
    if (utc < 0 || !moving_rows(grid))
        return;
    pthread_mutex_lock(&store->lock);
    struct pending_grid *pending = find_pending(store, channel, utc / SECOND);
    if (pending)
        merge(&pending->grid, grid);
    else
        store->dropped++;
    pthread_mutex_unlock(&store->lock);
}

void activity_minute_read(sqlite3_stmt *row, int column, struct activity_minute *minute)
{
    *minute = (struct activity_minute){0};
    const uint8_t *bytes = sqlite3_column_blob(row, column);
    size_t words = sqlite3_column_bytes(row, column) / 4;
    for (size_t next = 0; next < words;) {
        uint32_t head = AV_RL32(bytes + 4 * next);
        uint32_t second = head >> ACTIVITY_ROWS, rows = head & ((1U << ACTIVITY_ROWS) - 1);
        if (second >= ARRAY_LEN(minute->seconds))
            return;
        for (next++; rows && next < words; rows &= rows - 1, next++)
            minute->seconds[second].rows[__builtin_ctz(rows)] = AV_RL32(bytes + 4 * next);
    }
}

static void load_minute(struct db *db, const char *channel, int64_t number,
                        struct activity_minute *minute)
{
    *minute = (struct activity_minute){0};
    sqlite3_stmt *row = db_query(db, "SELECT grids FROM activity WHERE channel = ? AND minute = ?",
                                 "tl", channel, number);
    while (db_next(db, row))
        activity_minute_read(row, 0, minute);
}

static void save_minute(struct db *db, const char *channel, int64_t number, int64_t stamp,
                        const struct activity_minute *minute)
{
    uint8_t bytes[sizeof(*minute) + 4 * ARRAY_LEN(minute->seconds)];
    size_t size = 0;
    for (uint32_t second = 0; second < ARRAY_LEN(minute->seconds); second++) {
        const struct activity_grid *grid = &minute->seconds[second];
        uint32_t rows = moving_rows(grid);
        if (!rows)
            continue;
        AV_WL32(bytes + size, second << ACTIVITY_ROWS | rows);
        for (size += 4; rows; rows &= rows - 1, size += 4)
            AV_WL32(bytes + size, grid->rows[__builtin_ctz(rows)]);
    }
    if (size == 0)
        db_run(db, "DELETE FROM activity WHERE channel = ? AND minute = ?", "tl", channel, number);
    else
        db_run(db,
               "INSERT INTO activity (channel, minute, stamp, grids) VALUES (?, ?, ?, ?4)"
               " ON CONFLICT DO UPDATE SET grids = ?4",
               "tllb", channel, number, stamp, bytes, size);
}

static int compare_pending(const void *left, const void *right)
{
    const struct pending_grid *a = left, *b = right;
    int order = strcmp(a->channel, b->channel);
    return order ? order : compare_integers(a->second, b->second);
}

static int commit(struct activity_store *store, struct pending_grid *grids, size_t count,
                  struct error *err)
{
    struct db *db = index_begin(store->index);
    qsort(grids, count, sizeof(*grids), compare_pending);
    int64_t stamp = retention_clock_read(&store->storage_db->retention_clock).reading;
    for (size_t i = 0; i < count;) {
        const char *channel = grids[i].channel;
        int64_t number = grids[i].second / 60;
        struct activity_minute minute;
        load_minute(db, channel, number, &minute);
        for (; i < count && grids[i].second / 60 == number && !strcmp(grids[i].channel, channel);
             i++)
            merge(&minute.seconds[grids[i].second % 60], &grids[i].grid);
        save_minute(db, channel, number, stamp, &minute);
    }
    return index_commit(store->index, db, err);
}

int activity_store_commit(struct activity_store *store, struct error *err)
{
    pthread_mutex_lock(&store->committing);
    pthread_mutex_lock(&store->lock);
    struct pending_grid *grids = store->pending;
    size_t count = store->count;
    store->pending = NULL;
    store->count = 0;
    store->in_progress = count;
    pthread_mutex_unlock(&store->lock);

    int result = count ? commit(store, grids, count, err) : 0;
    if (result < 0)
        store->dropped += count;
    free(grids);

    pthread_mutex_lock(&store->lock);
    store->in_progress = false;
    pthread_mutex_unlock(&store->lock);
    pthread_mutex_unlock(&store->committing);
    return result;
}

static void trim_minute(struct db *db, const char *channel, int64_t number, int64_t from,
                        int64_t to)
{
    struct activity_minute minute;
    load_minute(db, channel, number, &minute);
    for (int64_t second = MAX(from, number * 60); second < MIN(to, number * 60 + 60); second++)
        minute.seconds[second % 60] = (struct activity_grid){0};
    save_minute(db, channel, number, 0, &minute);
}

void activity_store_forget(struct db *db, const char *channel, int64_t start, int64_t end)
{
    int64_t from = (MAX(start, 0) + SECOND - 1) / SECOND, to = end / SECOND;
    if (from >= to)
        return;
    db_run(db, "DELETE FROM activity WHERE channel = ? AND minute > ? AND minute < ?", "tll",
           channel, from / 60, to / 60);
    trim_minute(db, channel, from / 60, from, to);
    if (to / 60 != from / 60)
        trim_minute(db, channel, to / 60, from, to);
}
