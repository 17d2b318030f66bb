/* Turns a detector's findings, moment by moment, into detections that start, improve and end. */
#pragma once

#include "media/detect/detector.h"

/* Set the first three fields, and zero the rest. */
struct episode {
    const struct detector_output *output;
    enum detection_kind kind;
    int64_t quiet_time; /* without a finding, after which it ends */

    bool open;
    struct detection detection;
    int64_t reported_at, ended_at;
    bool has_ended;
};

/* Something is going on. The finding's start, score, box, zones and cause count. */
void episode_note(struct episode *episode, const struct detection *finding, int64_t now);

/* Nothing is. */
void episode_note_quiet(struct episode *episode, int64_t now);

/* Ends it, if it is open, at its last finding. */
void episode_end(struct episode *episode);
