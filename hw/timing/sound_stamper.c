#include "hw/timing/sound_stamper.h"

#include "common/clock.h"

#include <math.h>

/* The sound encoder takes out a smaller error by itself. */
#define SMALLEST_ERROR 0.003
/* Sound that is further off than this comes in pieces, and has no rate. */
#define LARGEST_FACTOR 12.0
#define MOST_LOST      50 /* frames in a row */

/* How many frames the step to this one spans: more than one if the network lost some. */
static int64_t count_frames(struct sound_stamper *stamper, int64_t time)
{
    int64_t step = time - stamper->last_time, usual = stamper->last_step;
    stamper->last_time = time;
    int64_t frames = usual > 0 ? (step + usual / 2) / usual : 1;
    if (frames > 1 && frames <= MOST_LOST && llabs(step - frames * usual) <= frames)
        return frames;
    stamper->last_step = step;
    return 1;
}

static int true_sample_rate(const struct sound_stamper *stamper, int claimed)
{
    double factor = stamper->samples.factor;
    if (fabs(factor - 1) < SMALLEST_ERROR || factor > LARGEST_FACTOR || factor < 1 / LARGEST_FACTOR)
        return claimed;
    return (int)CLAMP(round(claimed / factor), 1, INT32_MAX);
}

/* Replaces sound that was sampled at `rate` with the same at the rate that it claims. */
static AVFrame *resample(struct sound_stamper *stamper, AVFrame *sound, int rate)
{
    if (rate != stamper->resampled_rate)
        swr_free(&stamper->resampler);
    if (!stamper->resampler)
        stamper->resampler = must(swr_alloc());
    stamper->resampled_rate = rate;

    if (sound->ch_layout.order == AV_CHANNEL_ORDER_UNSPEC)
        av_channel_layout_default(&sound->ch_layout, sound->ch_layout.nb_channels);
    AVFrame *result = must(av_frame_alloc());
    result->format = sound->format;
    result->sample_rate = sound->sample_rate;
    av_channel_layout_copy(&result->ch_layout, &sound->ch_layout);
    sound->sample_rate = rate;
    int status = swr_convert_frame(stamper->resampler, result, sound);
    sound->sample_rate = result->sample_rate;
    if (status < 0)
        swr_free(&stamper->resampler);
    if (status < 0 || result->nb_samples == 0) {
        av_frame_free(&result);
        return sound;
    }
    av_frame_free(&sound);
    frame_set_duration(result, result->nb_samples * SECOND / result->sample_rate);
    return result;
}

AVFrame *sound_stamper_stamp(struct sound_stamper *stamper, AVFrame *sound, int64_t arrival)
{
    int64_t time = sound->pts == AV_NOPTS_VALUE ? stamper->end : sound->pts;
    time = CLAMP(time, INT64_MIN / 8, INT64_MAX / 8);
    stamper->end = time + frame_duration(sound);
    stamper->sampled +=
        (double)count_frames(stamper, time) * sound->nb_samples * SECOND / sound->sample_rate;
    clock_rate_watch(&stamper->samples, llround(stamper->sampled), arrival);
    if (clock_rate_watch(&stamper->stamps, time, arrival))
        timeline_restart(&stamper->timeline);

    int rate = true_sample_rate(stamper, sound->sample_rate);
    int64_t began = arrival - sound->nb_samples * SECOND / rate;
    if (rate != sound->sample_rate)
        sound = resample(stamper, sound, rate);
    sound->pts =
        timeline_map(&stamper->timeline, clock_rate_correct(&stamper->stamps, time), began);
    return sound;
}

void sound_stamper_close(struct sound_stamper *stamper)
{
    swr_free(&stamper->resampler);
}
