/*
 * A fault as an event. It starts at once, and ends only when the trouble has stayed away for a
 * while, so that a loose cable is one alarm. Its end is dated when the trouble last went.
 */
#pragma once

#include "recorder/event_reporter.h"

/* Zero it to start. It may be moved. */
struct alarm {
    struct event_record event;
    char cause[ERROR_SIZE]; /* the latest */
    bool active;            /* the trouble is there just now */
    bool flapping;          /* it has come back soon after it went */
    int64_t cleared_at;     /* monotonic */
    int64_t hold;           /* how long it has to stay away */
};

struct alarm_subject {
    enum event_type type;
    const char *channel; /* may be NULL */
    json_t *details;     /* besides the cause; lent, and may be NULL */
};

/* Says what is wrong just now; an empty cause is nothing. Also call alarm_tick() often. */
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
