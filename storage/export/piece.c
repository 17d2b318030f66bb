#include "storage/export/piece.h"

/* The API gives times in whole milliseconds, so a picture's own time may come back a bit early. */
#define ROUNDING MILLISECOND

/*
 * One picture of a still scene may last for seconds, so a cut may shorten it. It does so in steps
 * that are whole frames at the usual rates: the rest then stay on the grid that players assume.
 */
#define TRIM_STEP (200 * MILLISECOND)

size_t piece_picture_at(const struct sample_table *table, int64_t pts)
{
    size_t found = 0;
    pts += ROUNDING;
    for (size_t i = 1; i < table->video_count && table->video[i].dts < pts; i++) {
        if (table->video[i].pts < pts && table->video[i].pts > table->video[found].pts)
            found = i;
    }
    return found;
}

size_t piece_keyframe_for(const struct sample_table *table, size_t picture)
{
    /* A picture that follows a keyframe but is shown before it also needs the group before. */
    size_t key = picture;
    while (key && (!table->video[key].key || table->video[key].pts > table->video[picture].pts))
        key--;
    return key;
}

struct piece piece_between(const struct segment *segment, const struct sample_table *table,
                           size_t first, size_t stop)
{
    return (struct piece){
        .first = first,
        .count = stop - first,
        .shown = first,
        .from = table->video[first].pts,
        .until = stop < table->video_count ? table->video[stop].pts : segment->duration,
    };
}

/* Takes pictures up to until, and any B-frames that would otherwise leave a hole before the last.
 */
static void choose_end(struct piece *piece, const struct segment *segment,
                       const struct sample_table *table, int64_t until)
{
    size_t stop = piece->shown + 1;
    int64_t last = piece->from, latest_taken = last, next = segment->duration;
    for (size_t i = piece->first; i < table->video_count; i++) {
        latest_taken = MAX(latest_taken, table->video[i].pts);
        if (i < stop || table->video[i].pts < MAX(until, last)) {
            stop = MAX(stop, i + 1);
            last = latest_taken;
        }
    }
    for (size_t i = stop; i < table->video_count; i++)
        next = MIN(next, table->video[i].pts);

    int64_t steps = MAX((until - last + TRIM_STEP - 1) / TRIM_STEP, 1);
    piece->count = stop - piece->first;
    piece->until = until >= next ? next : MIN(next, last + steps * TRIM_STEP);
    piece->until = MAX(piece->until, last + 1);
}

struct piece piece_choose(const struct segment *segment, const struct sample_table *table,
                          int64_t start, int64_t end)
{
    int64_t from = start <= segment->start ? 0 : segment_pts(segment, start);
    int64_t until = end >= segment->end ? segment->duration : segment_pts(segment, end);
    if (!table->video_count || until <= from)
        return (struct piece){0};

    struct piece piece = {.shown = piece_picture_at(table, from)};
    piece.first = piece_keyframe_for(table, piece.shown);
    piece.starts_afresh = piece.first > 0;
    piece.from = table->video[piece.shown].pts;
    if (from > piece.from + TRIM_STEP)
        piece.from += (from - piece.from - TRIM_STEP / 10) / TRIM_STEP * TRIM_STEP;
    choose_end(&piece, segment, table, until);
    return piece;
}

struct piece piece_split(struct piece *piece, const struct sample_table *table)
{
    const struct sample *video = table->video;
    size_t key = piece->first, stop = piece->first + piece->count;
    while (key < stop && !(video[key].key && video[key].pts > video[piece->shown].pts))
        key++;
    if (key == stop)
        return (struct piece){0};

    struct piece rest = {key, stop - key, key, video[key].pts, piece->until, true};
    piece->until = rest.from;
    piece->count = key - piece->first;
    /* Pictures that follow the keyframe but are shown before it stay with the first part. */
    for (size_t i = key + 1; i < stop && video[i].pts < rest.from; i++)
        piece->count = i + 1 - piece->first;
    return rest;
}

void piece_narrow(struct piece *piece, const struct piece *whole)
{
    if (piece->first == whole->first) {
        piece->from = whole->from;
        piece->starts_afresh = whole->starts_afresh;
    }
    if (piece->first + piece->count == whole->first + whole->count)
        piece->until = whole->until;
}
