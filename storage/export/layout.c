#include "storage/export/layout.h"

#include "common/array.h"
#include "media/mp4/layout.h"

#define AAC_FRAME 1024 /* ticks */

static void add(struct layout *layout, const struct mp4_sample *sample)
{
    ARRAY_APPEND(layout->samples, layout->count, *sample);
    layout->pictures += !sample->audio;
}

void layout_add_still(struct layout *layout, const struct sample *picture, int64_t time,
                      int64_t duration)
{
    add(layout, &(struct mp4_sample){.offset = picture->offset,
                                     .size = picture->size,
                                     .key = picture->key,
                                     .dts = time,
                                     .pts = time,
                                     .duration = duration});
}

void layout_add_pictures(struct layout *layout, const struct sample_table *table,
                         const struct piece *piece, int64_t time, int64_t delay)
{
    const struct sample *pictures = table->video + piece->first;
    bool reordered = pictures->pts != pictures->dts;
    int64_t origin = piece->from, end = time + piece->until - origin, earliest = time;

    for (size_t i = 0; i < piece->count; i++) {
        if (piece->starts_afresh && pictures[i].pts < pictures->pts)
            continue;
        int64_t pts = i ? pictures[i].pts : piece->from;
        int64_t dts = reordered ? pictures[i].dts + pictures->pts - pictures->dts : pts;
        dts = MAX(MIN(time + dts - origin, end - (int64_t)(piece->count - i)), earliest);
        earliest = dts + 1;

        layout_add_still(layout, &pictures[i], dts, MAX(end - dts, 1));
        struct mp4_sample *added = &layout->samples[layout->count - 1];
        added->pts = MAX(time + pts - origin + delay, dts);
        if (i)
            added[-1].duration = dts - added[-1].dts;
    }
}

/* HE-AAC's frames are twice as long, and its configuration need not say so. */
static int frame_ticks(const struct sample_table *table, const struct track_format *format)
{
    for (size_t i = 1; i < table->audio_count; i++) {
        if (mp4_ticks(format, table->audio[i].pts - table->audio[i - 1].pts) < AAC_FRAME * 3 / 2)
            return AAC_FRAME;
    }
    return table->audio_count > 8 ? 2 * AAC_FRAME : AAC_FRAME;
}

struct sound_writer {
    struct layout *layout;
    const struct track_format *format;
    int64_t next, frame; /* ticks */
};

/* NULL is silence. */
static void add_sound(struct sound_writer *writer, const struct sample *sound)
{
    int64_t start = mp4_microseconds(writer->format, writer->next);
    writer->next += writer->frame;
    add(writer->layout, &(struct mp4_sample){
                            .offset = sound ? sound->offset : LAYOUT_SILENCE,
                            .size = sound ? sound->size : 0,
                            .dts = start,
                            .pts = start,
                            .duration = mp4_microseconds(writer->format, writer->next) - start,
                            .key = true,
                            .audio = true,
                        });
}

int64_t layout_add_sound(struct layout *layout, const struct sample_table *table,
                         const struct piece *piece, const struct sound_plan *plan)
{
    struct sound_writer writer = {layout, plan->format, plan->next,
                                  frame_ticks(table, plan->format)};
    /* Over half a frame, so that jitter does not undo each correction with the next. */
    int64_t slack = writer.frame * 3 / 5;
    int64_t half = mp4_microseconds(plan->format, writer.frame / 2);
    int64_t start = mp4_ticks(plan->format, plan->time);
    bool heard = false;

    for (size_t i = 0; i < table->audio_count; i++) {
        const struct sample *sound = &table->audio[i];
        if (piece->from > 0 && sound->pts < piece->from - half)
            continue;
        if (!plan->runs_on && sound->pts >= piece->until - half)
            break;
        int64_t due = start + mp4_ticks(plan->format, sound->pts - piece->from);
        if (writer.next == LAYOUT_ANY_START)
            writer.next = due < start + 2 * writer.frame ? MAX(due, 0) : start;
        while (due - writer.next > slack)
            add_sound(&writer, NULL);
        if (writer.next - due <= slack)
            add_sound(&writer, sound);
        heard = true;
    }

    if (writer.next == LAYOUT_ANY_START)
        writer.next = start;
    int64_t end = start + mp4_ticks(plan->format, piece->until - piece->from);
    int64_t allowed = heard && plan->runs_on ? mp4_ticks(plan->format, SECOND / 4) : slack;
    if (end - writer.next > allowed) {
        while (end - writer.next > slack)
            add_sound(&writer, NULL);
    }
    return writer.next;
}
