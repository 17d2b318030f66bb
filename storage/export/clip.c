/* Plans a clip: measures every part, and writes the head that the measures give. */
#include "common/timestamp.h"
#include "storage/export/clip_private.h"

#include <sodium.h>
#include <stdlib.h>

#define MOST_FORMATS 256
#define MOST_SAMPLES (1 << 25) /* in a track: above a day at 240 pictures a second */

struct planner {
    struct clip *clip;
    struct track_format *formats[MOST_FORMATS];
    size_t format_count;
    int64_t needed_delay;
    crypto_generichash_state hash;
};

/* From 1; or 0 if there are too many. */
static uint32_t number_format(struct planner *planner, struct track_format *format)
{
    for (size_t i = 0; i < planner->format_count; i++) {
        if (track_format_equal(planner->formats[i], format))
            return i + 1;
    }
    if (planner->format_count == MOST_FORMATS)
        return 0;
    planner->formats[planner->format_count++] = format;
    return planner->format_count;
}

/* Only the first part can hide pictures; one after a step of the clock starts at a keyframe. */
static bool choose_piece(struct planner *planner, struct clip_part *part,
                         const struct sample_table *table)
{
    struct clip *clip = planner->clip;
    const struct segment *segment = segments_at(clip->footage.list, part->segment);
    bool first = part == clip->parts;
    struct piece piece =
        piece_choose(segment, table, clip->footage.start, clip->footage.end, first);
    if (!piece.count)
        return false;

    const struct sample *key = &table->video[piece.first];
    if (piece.shown != piece.first)
        clip->hidden = piece.from - key->pts;
    planner->needed_delay = MAX(planner->needed_delay, key->pts - key->dts);
    part->piece = piece;
    part->span.start = segment_date(segment, piece.from);
    part->span.end = segment_date(segment, piece.until);
    part->span.position = first ? 0 : part->mark.time - clip->hidden;
    return true;
}

static void add_part(struct planner *planner, struct clip_part *part,
                     const struct sample_table *table)
{
    struct clip *clip = planner->clip;
    clip_share_build(clip, part, table);
    if (clip->share.end.time == part->mark.time)
        return;
    clip->end = clip->share.end;
    part->span.duration = clip->end.time - clip->hidden - part->span.position;
    clip->info.span_count++;

    const struct segment *segment = segments_at(clip->footage.list, part->segment);
    int64_t identity[] = {segment->id, segment->start, part->piece.from, clip->lapse,
                          clip->lapse ? part->mark.due : 0};
    crypto_generichash_update(&planner->hash, (const uint8_t *)identity, sizeof(identity));
}

static int plan_part(struct planner *planner, size_t index, struct error *err)
{
    struct clip *clip = planner->clip;
    const struct segment *segment = segments_at(clip->footage.list, index);
    struct clip_part *part = &clip->parts[clip->info.span_count];
    *part = (struct clip_part){
        .segment = index,
        .format = number_format(planner, segment->video),
        .span = {segment->start, segment->end, clip->end.time},
        .mark = clip->end,
    };
    if (!part->format || clip->end.sections[MP4_SIZES] / 4 > MOST_SAMPLES)
        return error_set(err, -E2BIG, "one file cannot hold so much: end the range at %s",
                         timestamp_format(segment->start).text);
    if (index > clip->footage.first &&
        segment->start < segments_at(clip->footage.list, index - 1)->end)
        clip->end.due = part->mark.due = clip->footage.start; /* the clock was set back */
    if (clip->lapse && segment->end <= part->mark.due)
        return 0;

    struct sample_table table = {0};
    int status = segments_load_samples(clip->footage.list, index, &table, err);
    if (status == 0 && (clip->lapse || choose_piece(planner, part, &table)))
        add_part(planner, part, &table);
    sample_table_free(&table);
    return status;
}

static int plan_parts(struct planner *planner, struct error *err)
{
    struct clip *clip = planner->clip;
    clip->info.span_count = 0;
    clip->end = (struct clip_mark){.due = clip->footage.start};
    crypto_generichash_init(&planner->hash, NULL, 0, crypto_generichash_BYTES_MIN);
    int status = 0;
    for (size_t i = clip->footage.first; status == 0 && i < clip->footage.stop; i++)
        status = plan_part(planner, i, err);
    return status;
}

static void write_head(struct planner *planner)
{
    struct clip *clip = planner->clip;
    const int64_t *sizes = clip->end.sections;
    struct mp4_movie movie = {
        .created = clip->parts[0].span.start,
        .duration = clip->end.time - clip->hidden,
        .data_size = sizes[SECTION_DATA],
        .track_count = sizes[MP4_TABLES + MP4_SIZES] ? 2 : 1,
        .tracks = {{planner->formats, planner->format_count, clip->end.time,
                    clip->hidden + clip->delay, clip->footage.mixed},
                   {&clip->footage.sound, 1, clip->end.sound}},
    };
    for (int i = 0; i < SECTION_DATA; i++)
        movie.tracks[i / MP4_TABLES].table_sizes[i % MP4_TABLES] = sizes[i];
    mp4_write_movie(&clip->head, &movie);

    for (int i = 0; i < SECTION_COUNT; i++) {
        bool is_table = i < movie.track_count * MP4_TABLES;
        clip->holes[i] =
            is_table ? movie.tracks[i / MP4_TABLES].holes[i % MP4_TABLES] : clip->head.size;
    }
    clip->data_start = clip->head.size + clip->head.omitted;
    clip->info.size = clip->data_start + movie.data_size;
    clip->info.duration = movie.duration;

    /* The head holds the size of every table, so with the parts' origins it fixes every byte. */
    uint8_t hash[crypto_generichash_BYTES_MIN];
    crypto_generichash_update(&planner->hash, clip->head.data, clip->head.size);
    crypto_generichash_final(&planner->hash, hash, sizeof(hash));
    sodium_bin2hex(clip->info.etag, sizeof(clip->info.etag), hash, sizeof(hash));
}

int clip_open(struct clip **opened, const struct footage *footage, int64_t lapse, struct error *err)
{
    struct clip *clip = xcalloc(1, sizeof(*clip));
    clip->footage = *footage;
    clip->lapse = lapse;
    clip->parts = xcalloc(footage->stop - footage->first, sizeof(*clip->parts));

    struct planner planner = {.clip = clip};
    int status = plan_parts(&planner, err);
    if (status == 0 && planner.needed_delay) {
        clip->delay = planner.needed_delay;
        status = plan_parts(&planner, err);
    }
    if (status == 0 && !clip->info.span_count)
        status =
            error_set(err, -ENODATA, "there is no %s from %s to %s", lapse ? "keyframe" : "picture",
                      timestamp_format(footage->start).text, timestamp_format(footage->end).text);
    if (status == 0)
        write_head(&planner);
    clip_share_close(&clip->share);
    if (status < 0)
        clip_close(clip);
    *opened = status < 0 ? NULL : clip;
    return status;
}

void clip_close(struct clip *clip)
{
    if (!clip)
        return;
    clip_share_close(&clip->share);
    mp4_buffer_close(&clip->head);
    free(clip->parts);
    free(clip);
}

const struct clip_info *clip_info(const struct clip *clip)
{
    return &clip->info;
}

const struct clip_span *clip_span_at(const struct clip *clip, size_t index)
{
    return &clip->parts[index].span;
}
