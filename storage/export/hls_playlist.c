#include "common/timestamp.h"
#include "storage/export/hls.h"
#include "storage/export/lead_in.h"

#include <stdio.h>
#include <stdlib.h>

#define SHORTEST_FRAGMENT (2 * SECOND)
#define MOST_FRAGMENTS    2000 /* a longer range has longer ones, up to a segment each */

struct lister {
    const struct footage *footage;
    hls_link_fn *link;
    void *context;
    FILE *out;
    struct hls_file file;
    const struct track_format *mapped; /* the pictures' format in the last init segment */
    bool exact, runs_on;
    int64_t longest;
};

static struct hls_segment name_segment(const struct footage *footage, size_t index)
{
    const struct segment *segment = segments_at(footage->list, index);
    return (struct hls_segment){segment->id, segment->start};
}

static void put_link(struct lister *lister, const char *before, const struct hls_file *file,
                     const char *after)
{
    char *uri = lister->link(lister->context, file);
    fprintf(lister->out, "%s%s%s\n", before, uri, after);
    free(uri);
}

static void put_fragment(struct lister *lister, const struct segment *segment,
                         const struct piece *piece)
{
    struct hls_file *file = &lister->file;
    bool new_format = file->lead_in || !track_format_equal(lister->mapped, segment->video);
    if (file->time && (new_format || !lister->runs_on))
        fputs("#EXT-X-DISCONTINUITY\n", lister->out);
    struct hls_file init = {.video = file->video, .sound = file->sound};
    if (file->lead_in) {
        init = *file;
        init.count = 0;
    }
    if (new_format)
        put_link(lister, "#EXT-X-MAP:URI=\"", &init, "\"");
    lister->mapped = file->lead_in ? NULL : segment->video;
    lister->runs_on = true;

    int64_t duration = MAX(piece->until - piece->from, 1);
    fprintf(lister->out, "#EXT-X-PROGRAM-DATE-TIME:%s\n#EXTINF:%.6f,\n",
            timestamp_format(segment_date(segment, piece->from)).text, (double)duration / SECOND);
    file->first = piece->first;
    file->count = piece->count;
    put_link(lister, "", file, "");
    file->time += duration;
    lister->longest = MAX(lister->longest, duration);
}

/* Takes the lead-in off wanted. As in a clip, it is left out if it cannot be made or joined. */
static int put_lead_in(struct lister *lister, size_t index, const struct sample_table *table,
                       struct piece *wanted, struct error *err)
{
    struct segment_list *list = lister->footage->list;
    struct piece lead = *wanted;
    *wanted = piece_split(&lead, table);
    int joins =
        wanted->count ? lead_in_can_precede(list, index, &table->video[wanted->first], err) : true;
    if (joins <= 0)
        return joins;
    struct lead_in *made = NULL;
    int status = lead_in_make(&made, list, index, table, &lead, err);
    lead_in_unref(&made);
    if (status < 0)
        return status == -ENOTSUP ? 0 : status;
    lister->file.repeat_format = true; /* some players read only the first init segment */
    lister->file.lead_in = true;
    put_fragment(lister, segments_at(list, index), &lead);
    lister->file.lead_in = false;
    return 0;
}

static int put_segment(struct lister *lister, size_t index, const struct sample_table *table,
                       struct error *err)
{
    const struct footage *footage = lister->footage;
    const struct segment *segment = segments_at(footage->list, index);
    struct piece wanted = piece_choose(segment, table, footage->start, footage->end);
    int64_t shortest = MAX((footage->end - footage->start) / MOST_FRAGMENTS, SHORTEST_FRAGMENT);

    lister->file.video = name_segment(footage, index);
    if (lister->exact && wanted.shown != wanted.first) {
        int status = put_lead_in(lister, index, table, &wanted, err);
        if (status < 0)
            return status;
    }
    size_t end = wanted.first + wanted.count;
    for (size_t first = wanted.first, stop = first + 1; first < end; stop++) {
        if (stop == (lister->exact ? end : table->video_count) ||
            (table->video[stop].key &&
             (stop >= end || table->video[stop].pts - table->video[first].pts >= shortest))) {
            struct piece piece = piece_between(segment, table, first, stop);
            if (lister->exact)
                piece_narrow(&piece, &wanted);
            put_fragment(lister, segment, &piece);
            first = stop;
        }
    }
    lister->runs_on = footage_runs_on(footage, index);
    return 0;
}

static int put_footage(struct lister *lister, struct error *err)
{
    const struct footage *footage = lister->footage;
    lister->mapped = NULL;
    lister->file.repeat_format = footage->mixed;
    lister->file.sound =
        footage->sound ? name_segment(footage, footage->sound_segment) : (struct hls_segment){0};
    int status = 0;
    for (size_t i = footage->first; status == 0 && i < footage->stop; i++) {
        struct sample_table table = {0};
        status = segments_load_samples(footage->list, i, &table, err);
        if (status == 0)
            status = put_segment(lister, i, &table, err);
        sample_table_free(&table);
    }
    return status;
}

int hls_write_playlist(char **playlist, struct footage *footage, bool exact, hls_link_fn *link,
                       void *context, struct error *err)
{
    char *entries = NULL;
    size_t size;
    struct lister lister = {.footage = footage, .link = link, .context = context, .exact = exact};
    if (exact)
        lister.file = (struct hls_file){.start = footage->start, .end = footage->end};
    lister.out = must(open_memstream(&entries, &size));
    int status = 0;
    while (status == 0 && footage_next(footage, false))
        status = put_footage(&lister, err);
    fclose(lister.out);

    if (status == 0 && !size)
        status = error_set(err, -ENODATA, "there is no picture in that range");
    *playlist = status < 0 ? NULL
                           : xasprintf("#EXTM3U\n#EXT-X-VERSION:7\n#EXT-X-PLAYLIST-TYPE:VOD\n"
                                       "#EXT-X-TARGETDURATION:%d\n%s#EXT-X-ENDLIST\n",
                                       (int)((lister.longest + SECOND - 1) / SECOND), entries);
    free(entries);
    return status;
}
