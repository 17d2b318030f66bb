#include "storage/export/hls.h"
#include "storage/export/layout.h"
#include "storage/export/splice.h"

#include <stdlib.h>
#include <string.h>

struct hls_body {
    struct segment_list *list;
    struct mp4_tracks tracks; /* the sound's format is owned */
    struct mp4_buffer head;
    struct splice data;
    struct lead_in *lead_in;
};

/* Returns its index in *list, which is to be closed in any case. */
static int find_segment(struct segment_list **list, struct storage_timeline *timeline,
                        const char *channel, const struct hls_segment *wanted, struct error *err)
{
    struct segment_query query = {channel, wanted->start, wanted->start + 1, 0};
    int status = segments_open(list, timeline, &query, err);
    if (status == 0)
        status = segments_check(*list, err);
    if (status < 0)
        return status;
    for (size_t i = 0; i < segments_count(*list); i++) {
        if (segments_at(*list, i)->id == wanted->id)
            return (int)i;
    }
    return error_set(err, -ENOENT, "that footage is no longer there: load the playlist again");
}

static int find_sound(struct hls_body *body, struct storage_timeline *timeline, const char *channel,
                      const struct hls_segment *wanted, struct error *err)
{
    struct segment_list *list = NULL;
    int index = find_segment(&list, timeline, channel, wanted, err);
    if (index >= 0 && segments_at(list, index)->audio)
        body->tracks.audio = track_format_ref(segments_at(list, index)->audio);
    segments_close(list);
    return MIN(index, 0);
}

static void write_fragment(struct hls_body *body, const struct sample_table *table,
                           const struct piece *piece, const struct hls_file *file)
{
    const struct segment *segment = segments_at(body->list, body->data.segment);
    struct sample_table pictures = *table;
    if (body->lead_in)
        pictures.video = body->lead_in->pictures;
    int64_t delay = pictures.video[piece->first].pts - pictures.video[piece->first].dts;

    struct layout layout = {0};
    layout_add_pictures(&layout, &pictures, piece, file->time, delay);
    if (body->tracks.audio) {
        struct sound_plan plan = {body->tracks.audio, file->time + delay, LAYOUT_ANY_START,
                                  piece->until == segment->duration && segment->audio};
        layout_add_sound(&layout, table, piece, &plan);
    }
    for (size_t i = 0; i < layout.count; i++)
        layout.samples[i].size = splice_add(&body->data, &layout.samples[i]);
    uint32_t sequence = file->time / (10 * MILLISECOND) + 1;
    mp4_write_fragment_head(&body->head, &body->tracks, sequence, layout.samples, layout.count);
    free(layout.samples);
}

static int choose_pictures(struct hls_body *body, const struct sample_table *table,
                           const struct hls_file *file, struct piece *piece, struct error *err)
{
    const struct segment *segment = segments_at(body->list, body->data.segment);
    struct piece wanted = {0}, lead = {0};
    if (file->end)
        wanted = piece_choose(segment, table, file->start, file->end);
    if (wanted.shown != wanted.first) {
        lead = wanted;
        wanted = piece_split(&lead, table);
    }
    if (file->lead_in ? !lead.count
                      : file->first + file->count > (int64_t)table->video_count ||
                            !table->video[file->first].key)
        return error_set(err, -EINVAL, "that is no fragment of this segment");
    if (!file->lead_in) {
        *piece = piece_between(segment, table, file->first, file->first + file->count);
        if (wanted.count)
            piece_narrow(piece, &wanted);
        return 0;
    }
    int status = lead_in_make(&body->lead_in, body->list, body->data.segment, table, &lead, err);
    if (status < 0)
        return status;
    *piece = (struct piece){.count = body->lead_in->count, .from = lead.from, .until = lead.until};
    body->data.lead_in = body->lead_in;
    body->tracks.video = body->lead_in->format;
    return 0;
}

static int make(struct hls_body *body, struct storage_timeline *timeline, const char *channel,
                const struct hls_file *file, struct error *err)
{
    int index = find_segment(&body->list, timeline, channel, &file->video, err);
    if (index < 0)
        return index;
    const struct segment *segment = segments_at(body->list, index);
    body->tracks.video = segment->video;
    body->tracks.sets_repeated = file->repeat_format;
    int status = 0;
    if (file->sound.id && segment->audio)
        body->tracks.audio = track_format_ref(segment->audio);
    else if (file->sound.id)
        status = find_sound(body, timeline, channel, &file->sound, err);
    if (status < 0)
        return status;

    body->data = (struct splice){.list = body->list,
                                 .segment = index,
                                 .sound = body->tracks.audio,
                                 .repeat_format = file->repeat_format};
    struct sample_table table = {0};
    struct piece piece = {0};
    if (file->count || file->lead_in) {
        status = segments_load_samples(body->list, index, &table, err);
        if (status == 0)
            status = choose_pictures(body, &table, file, &piece, err);
    }
    if (status == 0 && file->count)
        write_fragment(body, &table, &piece, file);
    else if (status == 0)
        mp4_write_init(&body->head, &body->tracks, NULL);
    sample_table_free(&table);
    return status;
}

int hls_body_open(struct hls_body **opened, struct storage_timeline *timeline, const char *channel,
                  const struct hls_file *file, struct error *err)
{
    struct hls_body *body = xcalloc(1, sizeof(*body));
    int status = make(body, timeline, channel, file, err);
    if (status < 0)
        hls_body_close(body);
    *opened = status < 0 ? NULL : body;
    return status;
}

void hls_body_close(struct hls_body *body)
{
    if (!body)
        return;
    splice_close(&body->data);
    lead_in_unref(&body->lead_in);
    mp4_buffer_close(&body->head);
    track_format_unref(&body->tracks.audio);
    segments_close(body->list);
    free(body);
}

int64_t hls_body_size(const struct hls_body *body)
{
    return body->head.size + body->data.size;
}

ssize_t hls_body_read(struct hls_body *body, int64_t offset, void *buffer, size_t size,
                      struct error *err)
{
    if (offset >= (int64_t)body->head.size)
        return splice_read(&body->data, offset - body->head.size, buffer, size, err);
    size = MIN(size, body->head.size - offset);
    memcpy(buffer, body->head.data + offset, size);
    return size;
}
