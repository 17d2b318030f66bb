#include "storage/export/describe.h"

#include "common/timestamp.h"

#include <stdlib.h>

struct range {
    int64_t start, end;
};

static json_t *describe_range(int64_t start, int64_t end)
{
    return json_pack("{s:s, s:s}", "start", timestamp_format(start).text, "end",
                     timestamp_format(end).text);
}

static double seconds(int64_t time)
{
    return (double)time / SECOND;
}

json_t *describe_clip(const struct clip *clip)
{
    const struct clip_info *info = clip_info(clip);
    json_t *spans = json_array(), *encoded = json_array();
    for (size_t i = 0; i < info->span_count; i++) {
        const struct clip_span *span = clip_span_at(clip, i);
        if (span->encoded_again)
            json_array_append_new(encoded, describe_range(span->start, span->end));
    }
    for (size_t first = 0, stop = 1; first < info->span_count; stop++) {
        int64_t end = clip_span_at(clip, stop - 1)->end;
        if (stop < info->span_count && clip_span_at(clip, stop)->start == end)
            continue;
        json_t *span = describe_range(clip_span_at(clip, first)->start, end);
        json_object_set_new(span, "position",
                            json_real(seconds(clip_span_at(clip, first)->position)));
        json_array_append_new(spans, span);
        first = stop;
    }
    return json_pack("{s:I, s:f, s:o, s:o}", "size", (json_int_t)info->size, "duration",
                     seconds(info->duration), "spans", spans, "encoded_again", encoded);
}

static int compare_starts(const void *a, const void *b)
{
    const struct range *first = a, *second = b;
    return compare_integers(first->start, second->start);
}

json_t *describe_gaps(const struct footage *footage)
{
    size_t count = segments_count(footage->list);
    struct range *ranges = xcalloc(count + 1, sizeof(*ranges));
    for (size_t i = 0; i < count; i++) {
        const struct segment *segment = segments_at(footage->list, i);
        ranges[i] = (struct range){segment->start, segment->end};
    }
    qsort(ranges, count, sizeof(*ranges), compare_starts);
    ranges[count] = (struct range){footage->end, footage->end};

    json_t *gaps = json_array();
    int64_t covered = footage->start;
    for (size_t i = 0; i <= count; i++) {
        if (ranges[i].start - covered >= MILLISECOND)
            json_array_append_new(gaps, describe_range(covered, ranges[i].start));
        covered = MAX(covered, ranges[i].end);
    }
    free(ranges);
    return gaps;
}
