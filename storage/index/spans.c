#include "storage/index/spans.h"

struct extent {
    int64_t start, end;
};

/* Deletes the recording's spans that meet the segment, and returns how far they and it extend. */
static struct extent take_neighbours(struct db *db, const struct segment_info *segment)
{
    struct extent all = {segment->start, segment->end};
    sqlite3_stmt *row =
        db_query(db,
                 "DELETE FROM spans WHERE (channel, reach, start, recording) IN"
                 " (SELECT channel, reach, start, recording" SPANS_AROUND
                 " AND recording = ?4) RETURNING start, stop",
                 "tlll", segment->channel, segment->start, segment->end, segment->recording);
    while (db_next(db, row)) {
        all.start = MIN(all.start, sqlite3_column_int64(row, 0));
        all.end = MAX(all.end, sqlite3_column_int64(row, 1));
    }
    return all;
}

static void put(struct db *db, const struct segment_info *segment, int64_t start, int64_t end)
{
    if (start < end)
        db_run(db,
               "INSERT INTO spans SELECT ?1, min(reach), ?2, ?4, ?3 FROM reaches"
               " WHERE reach >= ?3 - ?2",
               "tlll", segment->channel, start, end, segment->recording);
}

void spans_add(struct db *db, const struct segment_info *segment)
{
    struct extent all = take_neighbours(db, segment);
    put(db, segment, all.start, all.end);
}

void spans_remove(struct db *db, const struct segment_info *segment)
{
    struct extent all = take_neighbours(db, segment);
    put(db, segment, all.start, segment->start);
    put(db, segment, segment->end, all.end);
}
