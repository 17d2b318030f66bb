#include "storage/export/footage.h"

#include "common/timestamp.h"

int footage_open(struct footage *footage, struct storage_timeline *timeline,
                 const struct segment_query *query, struct error *err)
{
    *footage = (struct footage){.start = query->start, .end = query->end};
    int status = segments_open(&footage->list, timeline, query, err);
    if (status == 0)
        status = segments_check(footage->list, err);
    if (status == 0 && !segments_count(footage->list))
        return error_set(err, -ENODATA, "channel %s has no footage from %s to %s", query->channel,
                         timestamp_format(query->start).text, timestamp_format(query->end).text);
    return status;
}

bool footage_next(struct footage *footage, bool uniform)
{
    footage->first = footage->stop;
    footage->sound = NULL;
    footage->mixed = false;
    for (; footage->stop < segments_count(footage->list); footage->stop++) {
        const struct track_format *video = segments_at(footage->list, footage->first)->video;
        const struct segment *segment = segments_at(footage->list, footage->stop);
        bool differs = !track_format_equal(video, segment->video);
        if ((differs && uniform) || video->codec->codec_id != segment->video->codec->codec_id ||
            (footage->sound && segment->audio &&
             !track_format_equal(footage->sound, segment->audio)))
            break;
        footage->mixed |= differs;
        if (segment->audio && !footage->sound) {
            footage->sound = segment->audio;
            footage->sound_segment = footage->stop;
        }
    }
    return footage->first < footage->stop;
}

bool footage_runs_on(const struct footage *footage, size_t segment)
{
    return segment + 1 < footage->stop && segments_at(footage->list, segment)->end ==
                                              segments_at(footage->list, segment + 1)->start;
}

int64_t footage_length(const struct footage *footage)
{
    int64_t length = 0;
    for (size_t i = footage->first; i < footage->stop; i++) {
        const struct segment *segment = segments_at(footage->list, i);
        length += MIN(segment->end, footage->end) - MAX(segment->start, footage->start);
    }
    return length;
}
