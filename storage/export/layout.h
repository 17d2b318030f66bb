/* A piece's samples, placed on the timeline of the file that they are going into. */
#pragma once

#include "media/mp4/mp4.h"
#include "storage/export/piece.h"

#define LAYOUT_SILENCE   INT64_C(-1) /* the offset of a sound that is in no file */
#define LAYOUT_ANY_START INT64_C(-1)

/* Zero it, add the pictures and then the sound, and free samples. Offsets are in the segment. */
struct layout {
    struct mp4_sample *samples;
    size_t pictures, count;
};

/*
 * The piece shows its keyframe. Decoding starts at time, and lasts until its end. Every picture is
 * shown delay later than that would have it, which must leave room for any B-frames.
 */
void layout_add_pictures(struct layout *layout, const struct sample_table *table,
                         const struct piece *piece, int64_t time, int64_t delay);

/* One keyframe of a time-lapse. */
void layout_add_still(struct layout *layout, const struct sample *picture, int64_t time,
                      int64_t duration);

struct sound_plan {
    const struct track_format *format;
    int64_t time; /* at which the piece is shown */
    int64_t next; /* where the sound so far ends, in ticks; or LAYOUT_ANY_START */
    bool runs_on; /* the next segment has the sound that follows this one's last */
};

/*
 * Players play sound end to end, whatever its times say. So gaps are filled with silence and any
 * excess is dropped, which keeps it with the picture. Returns the next piece's plan.next.
 */
int64_t layout_add_sound(struct layout *layout, const struct sample_table *table,
                         const struct piece *piece, const struct sound_plan *plan);
