#include "storage/retention/deadline.h"

#include "storage/index/catalog.h"
#include "storage/retention/expiry.h"
#include "storage/retention/forecast.h"
#include "storage/volume/volume.h"

#include <stdlib.h>
#include <string.h>

static int64_t limit_of(int64_t max_age)
{
    return max_age ? max_age : NO_DEADLINE;
}

/* A channel that records nothing has no forecast, but its footage is deleted to make room. */
static int64_t forecast_life(struct expiry *expiry, const char *channel)
{
    struct forecast *forecast = forecast_make(expiry->volumes);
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

static int64_t life_of(struct expiry *expiry, const struct segment_info *segment)
{
    int64_t life = forecast_life(expiry, segment->channel);
    volumes_lock(expiry->volumes);
    int64_t max_age =
        settings_of_channel(expiry->volumes->settings, segment->channel)->retention.max_age;
    const struct volume *volume;
    TAILQ_FOREACH (volume, &expiry->volumes->list, link)
        if (!max_age && volume->disk == segment->disk)
            max_age = volume->config.retention.max_age;
    life = segment->archived && segment->disk == NO_DISK ? 0 : MIN(life, limit_of(max_age));
    const struct archive_config *archive = &expiry->volumes->settings->config.archive;
    if (archive->endpoint[0] && (segment->archived || archive->scope == ARCHIVE_ALL))
        life = MAX(life, limit_of(archive->max_age));
    volumes_unlock(expiry->volumes);
    return life;
}

static bool is_held_for_good(struct expiry *expiry, const struct segment_info *segment)
{
    bool held = db_integer(storage_db_borrow(expiry->storage_db), 0,
                           "SELECT 1 FROM holds WHERE channel = ? AND start < ? AND stop > ?"
                           " AND expires IS NULL",
                           "tll", segment->channel, segment->end, segment->start);
    storage_db_return(expiry->storage_db, NULL);
    return held;
}

/* Leaves *oldest as it is if the index has none of the range: it is all in the open segment. */
static bool find_oldest_unheld(struct expiry *expiry, struct segment_info *oldest)
{
    struct db *db = index_borrow(expiry->index);
    bool readable = !db_has_failed(db);
    sqlite3_stmt *row = db_query(
        db, "SELECT " SEGMENT_COLUMNS " FROM segments WHERE" SEGMENT_TOUCHES " ORDER BY id", "tll",
        oldest->channel, oldest->start, oldest->end);
    bool found = false;
    while (!found && db_next(db, row)) {
        *oldest = catalog_read(row);
        found = !is_held_for_good(expiry, oldest);
    }
    index_return(expiry->index, db, NULL);
    return found || (readable && !is_held_for_good(expiry, oldest));
}

int64_t deadline_time_left(struct expiry *expiry, const char *channel, int64_t start, int64_t end)
{
    struct retention_time now = retention_clock_read(&expiry->storage_db->retention_clock);
    struct segment_info oldest = {.start = start, .end = end, .stamp = now.reading};
    TEXT_COPY(oldest.channel, channel);
    const struct pending_segment *pending;
    volumes_lock(expiry->volumes);
    TAILQ_FOREACH (pending, &expiry->volumes->backlog.segments, link)
        if (pending_shows(pending, channel))
            oldest.disk = pending->info.disk;
    volumes_unlock(expiry->volumes);

    int64_t life = find_oldest_unheld(expiry, &oldest) ? life_of(expiry, &oldest) : NO_DEADLINE;
    return life == NO_DEADLINE ? life
                               : MAX(life - MAX(segment_age(&oldest, now.reading, now.utc), 0), 0);
}
