#include "storage/retention/deadline.h"

#include "storage/core.h"
#include "storage/index/catalog.h"
#include "storage/retention/forecast.h"
#include "storage/volume/volume.h"

#include <stdlib.h>
#include <string.h>

static int64_t limit_of(int64_t max_age)
{
    return max_age ? max_age : NO_DEADLINE;
}

/* One that records nothing has no forecast of its own, but still makes room for the others. */
static int64_t forecast_life(struct storage *storage, const char *channel)
{
    struct forecast *forecast = storage_forecast(storage);
    int64_t life = NO_DEADLINE;
    for (int i = 0; i < forecast->channel_count; i++) {
        const struct channel_forecast *each = &forecast->channels[i];
        if (strcmp(each->channel, channel) == 0) {
            life = each->limit == LIMIT_NONE ? NO_DEADLINE : each->duration;
            break;
        }
        if (each->limit == LIMIT_DISK || each->limit == LIMIT_MAX_SIZE)
            life = MIN(life, each->duration);
    }
    free(forecast);
    return life;
}

static int64_t life_of(struct storage *storage, const struct segment_info *segment)
{
    int64_t life = forecast_life(storage, segment->channel);
    storage_lock(storage);
    int64_t max_age = storage_channel_config(storage, segment->channel)->retention.max_age;
    const struct volume *volume;
    TAILQ_FOREACH (volume, &storage->volumes, link)
        if (!max_age && volume->disk == segment->disk)
            max_age = volume->config.retention.max_age;
    life = segment->archived && segment->disk == NO_DISK ? 0 : MIN(life, limit_of(max_age));
    const struct archive_config *archive = &storage->config.archive;
    if (archive->endpoint[0] && (segment->archived || archive->scope == ARCHIVE_ALL))
        life = MAX(life, limit_of(archive->max_age));
    storage_unlock(storage);
    return life;
}

static bool is_held_for_good(struct storage *storage, const struct segment_info *segment)
{
    bool held = db_integer(storage_db_borrow(&storage->storage_db), 0,
                           "SELECT 1 FROM holds WHERE channel = ? AND start < ? AND stop > ?"
                           " AND expires IS NULL",
                           "tll", segment->channel, segment->end, segment->start);
    storage_db_return(&storage->storage_db, NULL);
    return held;
}

/* Leaves *oldest as it is if the index has none of the range: it is all in the open segment. */
static bool find_oldest_unheld(struct storage *storage, struct segment_info *oldest)
{
    struct db *db;
    if (index_borrow(&storage->index, &db, NULL) < 0)
        return false;
    sqlite3_stmt *row = db_query(
        db, "SELECT " SEGMENT_COLUMNS " FROM segments WHERE" SEGMENT_TOUCHES " ORDER BY id", "tll",
        oldest->channel, oldest->start, oldest->end);
    bool found = false;
    while (!found && db_next(db, row)) {
        *oldest = catalog_read(row);
        found = !is_held_for_good(storage, oldest);
    }
    index_return(&storage->index, db, NULL);
    return found || !is_held_for_good(storage, oldest);
}

int64_t storage_time_left(struct storage *storage, const char *channel, int64_t start, int64_t end)
{
    int64_t now = retention_clock_read(&storage->storage_db.retention_clock).reading;
    struct segment_info oldest = {.start = start, .end = end, .stamp = now};
    TEXT_COPY(oldest.channel, channel);
    const struct pending_segment *pending;
    storage_lock(storage);
    TAILQ_FOREACH (pending, &storage->pending, link)
        if (pending_shows(pending, channel))
            oldest.disk = pending->info.disk;
    storage_unlock(storage);

    int64_t life = find_oldest_unheld(storage, &oldest) ? life_of(storage, &oldest) : NO_DEADLINE;
    return life == NO_DEADLINE ? life : MAX(life - MAX(segment_age(&oldest, now), 0), 0);
}
