#include "media/detect/episode.h"

#include "common/clock.h"
#include "common/util.h"

#define REPORT_INTERVAL SECOND
#define BETTER          1.05

static void report(struct episode *episode, enum detection_phase phase, bool best_is_now)
{
    struct detection detection = episode->detection;
    detection.kind = episode->kind;
    detection.phase = phase;
    detection.best_is_now = best_is_now && episode->kind != DETECTION_AUDIO;
    episode->output->detection(episode->output->context, &detection);
}

void episode_note(struct episode *episode, const struct detection *finding, int64_t now)
{
    struct detection *detection = &episode->detection;
    if (!episode->open) {
        *detection = *finding;
        if (episode->has_ended && episode->ended_at <= now)
            detection->start = MAX(detection->start, episode->ended_at);
        detection->end = episode->reported_at = now;
        episode->open = true;
        report(episode, DETECTION_STARTED, true);
        return;
    }
    detection->end = now;
    bool better =
        finding->score > BETTER * detection->score && now - episode->reported_at >= REPORT_INTERVAL;
    bool wider = finding->zones & ~detection->zones;
    detection->zones |= finding->zones;
    if (better) {
        detection->score = finding->score;
        detection->box = finding->box;
        episode->reported_at = now;
    }
    if (better || wider)
        report(episode, DETECTION_IMPROVED, better);
}

void episode_note_quiet(struct episode *episode, int64_t now)
{
    if (now - episode->detection.end >= episode->quiet_time)
        episode_end(episode);
}

void episode_end(struct episode *episode)
{
    if (!episode->open)
        return;
    episode->open = false;
    episode->has_ended = true;
    episode->ended_at = episode->detection.end;
    report(episode, DETECTION_ENDED, false);
}
