/* The pictures that are taken from one segment. Times are the segment's media time. */
#pragma once

#include "storage/timeline/segments.h"

struct piece {
    size_t first, count; /* in the table of pictures; the first is a keyframe */
    size_t shown;        /* the first to be shown; any that come before it are only decoded */
    int64_t from, until;
    bool starts_afresh; /* pictures that follow its keyframe but are shown before it are left out */
};

/* The picture that is on the screen at pts, and the keyframe that its decoding starts from. */
size_t piece_picture_at(const struct sample_table *table, int64_t pts);
size_t piece_keyframe_for(const struct sample_table *table, size_t picture);

/* Pictures first to stop, half-open. Each is a keyframe, or else stop is the end of the table. */
struct piece piece_between(const struct segment *segment, const struct sample_table *table,
                           size_t first, size_t stop);

/* The pictures that are on the screen from start to end (UTC), perhaps none. */
struct piece piece_choose(const struct segment *segment, const struct sample_table *table,
                          int64_t start, int64_t end);

/* Ends a piece at the first keyframe that it shows, and returns the rest, which may be empty. */
struct piece piece_split(struct piece *piece, const struct sample_table *table);

/* Makes a piece start or end as the whole does, where it has the whole's first or last picture. */
void piece_narrow(struct piece *piece, const struct piece *whole);
