#include "recorder/alarm.h"

#include <string.h>

#define USUAL_HOLD    (2 * SECOND)
#define FLAPPING_HOLD (5 * SECOND)
/* A fault that returns within this time counts as the same fault. */
#define FLAP_MEMORY (30 * SECOND)

/* The longer a flapping fault stayed away last time, the longer it must stay away to end. */
static void choose_hold(struct alarm *alarm, int64_t now)
{
    int64_t good_time = now - alarm->cleared_at;
    alarm->flapping = alarm->event.id && (event_is_open(&alarm->event) || good_time < FLAP_MEMORY);
    int64_t wanted = CLAMP(2 * good_time, FLAPPING_HOLD, FLAP_MEMORY);
    alarm->hold = alarm->flapping ? MAX(alarm->hold, wanted) : USUAL_HOLD;
}

void alarm_follow(struct alarm *alarm, struct event_reporter *reporter,
                  struct alarm_subject subject, const char *cause)
{
    bool was_active = alarm->active;
    alarm->active = cause[0];
    if (!alarm->active) {
        if (was_active)
            alarm->cleared_at = clock_now(reporter->wall->clock);
        return;
    }
    int64_t now = clock_now(reporter->wall->clock);
    if (!was_active)
        choose_hold(alarm, now);

    bool open = event_is_open(&alarm->event);
    if (open && strcmp(alarm->cause, cause) == 0)
        return;
    TEXT_COPY(alarm->cause, cause);
    json_t *details = json_pack("{s:s}", "cause", cause);
    json_object_update(details, subject.details);
    int64_t start = wallclock_date(reporter->wall, MAX(now - subject.unnoticed, alarm->cleared_at));
    struct event_news news = {subject.type, subject.channel, start, details, NULL};
    if (open)
        event_reporter_revise(reporter, &alarm->event, details, NULL);
    else
        event_reporter_start(reporter, &alarm->event, &news);
}

void alarm_tick(struct alarm *alarm, struct event_reporter *reporter)
{
    if (!alarm->active && clock_now(reporter->wall->clock) - alarm->cleared_at >= alarm->hold)
        alarm_end(alarm, reporter);
}

void alarm_end(struct alarm *alarm, struct event_reporter *reporter)
{
    if (alarm->active)
        alarm->cleared_at = clock_now(reporter->wall->clock);
    alarm->active = false;
    event_reporter_end(reporter, &alarm->event, wallclock_date(reporter->wall, alarm->cleared_at));
}
