#include "storage/segment/sample_log.h"
#include "common/array.h"

#include <stdlib.h>

#define LARGEST_DRIFT (10 * SECOND)
#define LARGEST_FIELD (INT64_C(1) << 40)

/* The low bits of a sample's first number. The rest is its size. */
enum {
    IS_AUDIO = 1,
    HAS_EXTRAS = 2,
    SIZE_SHIFT = 2,
};

/* The low bits of its extras. The rest is how far it lies beyond the sample before. */
enum {
    IS_KEY = 1,
    IS_REORDERED = 2,
    SKIP_SHIFT = 2,
};

static void put_number(struct mp4_buffer *out, uint64_t value)
{
    for (; value >= 0x80; value >>= 7)
        mp4_put8(out, value | 0x80);
    mp4_put8(out, value);
}

static void put_signed(struct mp4_buffer *out, int64_t value)
{
    put_number(out, value < 0 ? -2 * value - 1 : 2 * value);
}

static void forecast_follow(struct sample_forecast *forecast, bool audio, int64_t dts, int64_t end)
{
    forecast->step[audio] = dts - forecast->dts[audio];
    forecast->dts[audio] = dts;
    forecast->offset = end;
}

static void add_sample(struct sample_log *log, const struct mp4_sample *sample, int64_t offset)
{
    struct sample_forecast *forecast = &log->forecast;
    bool audio = sample->audio;
    int64_t dts = sample->dts - log->first_pts, delay = sample->pts - sample->dts;
    uint64_t extras = (uint64_t)(offset - forecast->offset) << SKIP_SHIFT |
                      (delay ? IS_REORDERED : 0) | (sample->key && !audio ? IS_KEY : 0);

    put_number(&log->bytes, (uint64_t)sample->size << SIZE_SHIFT | (extras ? HAS_EXTRAS : 0) |
                                (audio ? IS_AUDIO : 0));
    put_signed(&log->bytes, dts - forecast->dts[audio] - forecast->step[audio]);
    if (extras)
        put_number(&log->bytes, extras);
    if (delay)
        put_signed(&log->bytes, delay);
    forecast_follow(forecast, audio, dts, offset + sample->size);
}

void sample_log_add(struct sample_log *log, const struct mp4_sample *samples, size_t count,
                    int64_t base)
{
    for (const struct mp4_sample *sample = samples; sample < samples + count; sample++) {
        if (log->count++ == 0)
            log->first_pts = sample->pts;
        add_sample(log, sample, base + sample->offset);
        if (sample->audio)
            continue;
        int64_t pts = sample->pts - log->first_pts;
        log->duration = MAX(log->duration, pts + sample->duration);
        if (sample->utc)
            log->zero_utc = sample->utc - pts;
    }
}

void sample_log_measure(const struct sample_log *log, struct segment_info *info)
{
    int64_t drift = log->zero_utc - info->start;
    if (!log->zero_utc || llabs(drift) > LARGEST_DRIFT)
        drift = 0;
    info->duration = CLAMP(log->duration, 1, SEGMENT_LONGEST);
    info->end = info->start + CLAMP(info->duration + drift, 1, SEGMENT_LONGEST);
}

void sample_log_close(struct sample_log *log)
{
    mp4_buffer_close(&log->bytes);
    *log = (struct sample_log){0};
}

struct decoder {
    const uint8_t *next, *end;
    bool bad;
    struct sample_forecast forecast;
};

static int64_t get_number(struct decoder *decoder)
{
    int64_t value = 0;
    for (int shift = 0; shift <= 35 && decoder->next < decoder->end; shift += 7) {
        uint8_t byte = *decoder->next++;
        value |= (int64_t)(byte & 0x7F) << shift;
        if (byte < 0x80)
            return value;
    }
    decoder->bad = true;
    return 0;
}

static int64_t get_signed(struct decoder *decoder)
{
    int64_t value = get_number(decoder);
    return value & 1 ? -(value + 1) / 2 : value / 2;
}

/* Returns whether it is sound. */
static bool get_sample(struct decoder *decoder, int64_t file_size, struct sample *sample)
{
    struct sample_forecast *forecast = &decoder->forecast;
    int64_t head = get_number(decoder), size = head >> SIZE_SHIFT;
    bool audio = head & IS_AUDIO;
    int64_t dts = forecast->dts[audio] + forecast->step[audio] + get_signed(decoder);
    int64_t extras = head & HAS_EXTRAS ? get_number(decoder) : 0;
    int64_t offset = forecast->offset + (extras >> SKIP_SHIFT);
    *sample = (struct sample){
        .dts = dts,
        .pts = dts + (extras & IS_REORDERED ? get_signed(decoder) : 0),
        .offset = (uint32_t)offset,
        .size = (uint32_t)size,
        .key = audio || (extras & IS_KEY),
    };
    if (offset + size > MIN(file_size, UINT32_MAX) || llabs(dts) > LARGEST_FIELD)
        decoder->bad = true;
    forecast_follow(forecast, audio, dts, offset + size);
    return audio;
}

int sample_log_decode(const uint8_t *bytes, size_t size, int64_t file_size,
                      struct sample_table *table, struct error *err)
{
    *table = (struct sample_table){0};
    struct decoder decoder = {.next = bytes, .end = size ? bytes + size : bytes};
    struct sample **tracks[] = {&table->video, &table->audio};
    size_t *counts[] = {&table->video_count, &table->audio_count};
    while (decoder.next < decoder.end && !decoder.bad) {
        struct sample sample;
        bool audio = get_sample(&decoder, file_size, &sample);
        ARRAY_APPEND(*tracks[audio], *counts[audio], sample);
    }
    if (!decoder.bad && table->video_count && table->video[0].key)
        return 0;
    sample_table_free(table);
    return error_set(err, -EBADMSG, "the list of a segment's samples is damaged");
}

void sample_table_free(struct sample_table *table)
{
    free(table->video);
    free(table->audio);
    *table = (struct sample_table){0};
}
