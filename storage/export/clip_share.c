/* Turns one segment's samples into entries of a clip's tables, and into its bytes. */
#include "media/mp4/layout.h"
#include "storage/export/clip_private.h"
#include "storage/export/layout.h"

#include <libavutil/intreadwrite.h>
#include <stdlib.h>

#define SIZE_ENTRY   4 /* bytes, in MP4_SIZES */
#define OFFSET_ENTRY 8 /* and in MP4_CHUNK_OFFSETS */

void clip_share_close(struct clip_share *share)
{
    for (int i = 0; i < SECTION_DATA; i++)
        mp4_buffer_close(&share->tables[i]);
    splice_close(&share->data);
}

static void lay_out_lapse(const struct clip *clip, const struct segment *segment,
                          const struct sample_table *table, struct layout *layout,
                          struct clip_mark *mark)
{
    for (size_t i = 0; i < table->video_count; i++) {
        if (!table->video[i].key)
            continue;
        int64_t utc = segment_date(segment, table->video[i].pts);
        if (utc < mark->due || utc >= clip->footage.end)
            continue;
        layout_add_still(layout, &table->video[i], mark->time, SECOND / CLIP_LAPSE_RATE);
        mark->time += SECOND / CLIP_LAPSE_RATE;
        mark->due += ((utc - mark->due) / clip->lapse + 1) * clip->lapse;
    }
}

static void lay_out(const struct clip *clip, const struct clip_part *part,
                    const struct sample_table *table, struct layout *layout, struct clip_mark *mark)
{
    const struct segment *segment = segments_at(clip->footage.list, part->segment);
    if (clip->lapse) {
        lay_out_lapse(clip, segment, table, layout, mark);
        return;
    }
    struct sample_table pictures = *table;
    if (part->lead_in)
        pictures.video = part->lead_in->pictures;
    layout_add_pictures(layout, &pictures, &part->piece, mark->time, clip->delay);
    const struct mp4_sample *last = &layout->samples[layout->pictures - 1];
    mark->time = last->dts + last->duration;
    if (clip->footage.sound) {
        struct sound_plan plan = {
            .format = clip->footage.sound,
            .time = part->span.position,
            .next = mark->sound,
            .runs_on = !part->continued && footage_runs_on(&clip->footage, part->segment),
        };
        mark->sound = layout_add_sound(layout, table, &part->piece, &plan);
    }
}

/* Adds to a table of counts and values. */
static void put_repeating(struct mp4_buffer *table, uint32_t value)
{
    if (table->size && AV_RB32(table->data + table->size - 4) == value) {
        uint8_t *count = table->data + table->size - 8;
        AV_WB32(count, AV_RB32(count) + 1);
    } else {
        mp4_put32(table, 1);
        mp4_put32(table, value);
    }
}

static void put_sample(struct clip *clip, const struct clip_part *part,
                       const struct mp4_sample *sample, bool starts_chunk)
{
    struct clip_share *share = &clip->share;
    int track = sample->audio ? MP4_TABLES : 0;
    struct mp4_buffer *tables = share->tables + track;
    const int64_t *before = part->mark.sections + track;

    struct mp4_buffer *chunks = &tables[MP4_CHUNKS], *offsets = &tables[MP4_CHUNK_OFFSETS];
    if (starts_chunk) {
        mp4_put64(offsets, clip->data_start + part->mark.sections[SECTION_DATA] + share->data.size);
        mp4_put32(chunks, (before[MP4_CHUNK_OFFSETS] + offsets->size) / OFFSET_ENTRY);
        mp4_put32(chunks, 0);
        mp4_put32(chunks, sample->audio ? 1 : part->format);
    }
    uint8_t *in_chunk = chunks->data + chunks->size - 8;
    AV_WB32(in_chunk, AV_RB32(in_chunk) + 1);
    mp4_put32(&tables[MP4_SIZES], splice_add(&share->data, sample));

    if (sample->audio) {
        put_repeating(&tables[MP4_DURATIONS], mp4_ticks(clip->footage.sound, sample->duration));
        return;
    }
    put_repeating(&tables[MP4_DURATIONS], sample->duration);
    if (clip->delay)
        put_repeating(&tables[MP4_REORDERING], sample->pts - sample->dts);
    if (sample->key)
        mp4_put32(&tables[MP4_KEYFRAMES],
                  (before[MP4_SIZES] + tables[MP4_SIZES].size) / SIZE_ENTRY);
}

/* Samples keep the order that they have on disk, so that it is read straight through. */
static bool sound_goes_first(const struct clip_part *part, const struct mp4_sample *sound,
                             const struct mp4_sample *picture)
{
    if (sound->offset == LAYOUT_SILENCE || part->lead_in)
        return sound->dts / SECOND < picture->dts / SECOND;
    return sound->offset < picture->offset;
}

void clip_share_build(struct clip *clip, const struct clip_part *part,
                      const struct sample_table *table)
{
    struct clip_share *share = &clip->share;
    clip_share_close(share);
    share->end = part->mark;
    share->data = (struct splice){.list = clip->footage.list,
                                  .segment = part->segment,
                                  .sound = clip->footage.sound,
                                  .repeat_format = clip->footage.mixed,
                                  .lead_in = part->lead_in};
    struct layout layout = {0};
    lay_out(clip, part, table, &layout, &share->end);

    const struct mp4_sample *samples = layout.samples, *previous = NULL;
    for (size_t picture = 0, sound = layout.pictures;
         picture < layout.pictures || sound < layout.count;) {
        bool audio =
            picture == layout.pictures ||
            (sound < layout.count && sound_goes_first(part, &samples[sound], &samples[picture]));
        const struct mp4_sample *sample = &samples[audio ? sound++ : picture++];
        put_sample(clip, part, sample, !previous || previous->audio != audio);
        previous = sample;
    }
    free(layout.samples);

    for (int i = 0; i < SECTION_DATA; i++)
        share->end.sections[i] += share->tables[i].size;
    share->end.sections[SECTION_DATA] += share->data.size;
}
