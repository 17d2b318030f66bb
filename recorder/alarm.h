/*
 * A fault as an event. It starts at once, but ends only when the fault has stayed away for a while,
 * so that a loose cable gives one alarm. Its end time is when the fault last went away.
 */
#pragma once

#include "recorder/event_reporter.h"

/* Zero it to start. It may be moved. */
struct alarm {
    struct event_record event;
    char cause[ERROR_SIZE]; /* the latest */
    bool active;            /* the fault is present now */
    bool flapping;          /* it has come back soon after it went */
    int64_t cleared_at;     /* monotonic */
    int64_t hold;           /* how long it has to stay away */
};

struct alarm_subject {
    enum event_type type;
    const char *channel; /* may be NULL */
    json_t *details;     /* besides the cause; lent, and may be NULL */
    int64_t unnoticed;   /* how long ago a new fault really began */
};

/* Reports the current cause; an empty one means no fault. Also call alarm_tick() often. */
void alarm_follow(struct alarm *alarm, struct event_reporter *reporter,
                  struct alarm_subject subject, const char *cause);
void alarm_tick(struct alarm *alarm, struct event_reporter *reporter);
/* Ends its event without waiting. */
void alarm_end(struct alarm *alarm, struct event_reporter *reporter);

/* Whether it belongs in a list of present faults. */
static inline bool alarm_is_showing(const struct alarm *alarm)
{
    return event_is_open(&alarm->event) && (alarm->active || alarm->flapping);
}
