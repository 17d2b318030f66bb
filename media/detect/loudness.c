#include "media/detect/loudness.h"

#include "common/clock.h"
#include "common/util.h"

#include <math.h>

#define WINDOWS_A_SECOND 20

static void judge(const struct loudness *loudness, struct episode *episode, int threshold,
                  int64_t now)
{
    /* The variance, because a cheap converter's offset is not sound. */
    double mean = loudness->sum / loudness->count;
    double level = 10 * log10(fmax(loudness->squares / loudness->count - mean * mean, 1e-12));
    if (threshold < 0 && level > threshold) {
        struct detection finding = {.start = loudness->window_start,
                                    .score = fmin(1 - level / threshold, 1)};
        episode_note(episode, &finding, now);
    } else {
        episode_note_quiet(episode, now);
    }
}

void loudness_hear(struct loudness *loudness, struct episode *episode, int threshold,
                   const float *samples, int count, int rate, int64_t pts)
{
    int window = MAX(rate / WINDOWS_A_SECOND, 1);
    for (int i = 0; i < count; i++) {
        if (loudness->count == 0)
            loudness->window_start = pts + i * SECOND / rate;
        loudness->sum += samples[i];
        loudness->squares += (double)samples[i] * samples[i];
        if (++loudness->count >= window) {
            judge(loudness, episode, threshold, pts + (i + 1) * SECOND / rate);
            *loudness = (struct loudness){0};
        }
    }
}
