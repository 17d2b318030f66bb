#include "hw/sim/view/soundtrack.h"

#include "common/clock.h"

#include <libswresample/swresample.h>
#include <stdlib.h>

#define RATE         48000
#define RING_SAMPLES (1 << 18)
/* A smaller disagreement between the sound's length and its times is rounding, not a gap. */
#define TOLERANCE (RATE / 50)

static int64_t sample_at(int64_t time)
{
    return av_rescale(time, RATE, SECOND);
}

static void append(struct soundtrack *track, int64_t start, const int16_t *samples, int count)
{
    if (llabs(start - track->end) > TOLERANCE) {
        for (int64_t i = MAX(track->end, start - RING_SAMPLES); i < start; i++)
            track->ring[i % RING_SAMPLES] = 0;
        track->end = MAX(start, 0);
    }
    for (int i = 0; i < count; i++)
        track->ring[track->end++ % RING_SAMPLES] = samples[i];
}

void soundtrack_add(struct soundtrack *track, const AVFrame *sound)
{
    if (!track->ring) {
        track->ring = xcalloc(RING_SAMPLES, sizeof(*track->ring));
        track->resampler = must(swr_alloc());
    }
    AVFrame *mono = must(av_frame_alloc());
    mono->format = AV_SAMPLE_FMT_S16;
    mono->ch_layout = (AVChannelLayout)AV_CHANNEL_LAYOUT_MONO;
    mono->sample_rate = RATE;

    int status = swr_convert_frame(track->resampler, mono, sound);
    if (status == AVERROR_INPUT_CHANGED) {
        swr_close(track->resampler);
        status = swr_convert_frame(track->resampler, mono, sound);
    }
    if (status >= 0)
        append(track, sample_at(sound->pts), (const int16_t *)mono->data[0], mono->nb_samples);
    av_frame_free(&mono);
}

bool soundtrack_stops_before(const struct soundtrack *track, int64_t time)
{
    return track->ring && track->end < sample_at(time);
}

void soundtrack_play(const struct soundtrack *track, int64_t time, const struct sim_sound *sound)
{
    int64_t start = sample_at(time), oldest = MAX(track->end - RING_SAMPLES, 0);
    int span = MAX(RATE / sound->rate, 1);
    for (int i = 0; i < sound->count; i++) {
        /* The mean over a sample's period is filter enough for a microphone. */
        int64_t first = start + (int64_t)i * RATE / sound->rate;
        int sum = 0;
        for (int64_t k = MAX(first, oldest); k < MIN(first + span, track->end); k++)
            sum += track->ring[k % RING_SAMPLES];
        sound->samples[i] = sum / span;
    }
}

void soundtrack_close(struct soundtrack *track)
{
    swr_free(&track->resampler);
    free(track->ring);
    *track = (struct soundtrack){0};
}
