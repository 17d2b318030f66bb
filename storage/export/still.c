#include "storage/export/still.h"

#include "common/timestamp.h"
#include "storage/export/piece.h"

#include <libavcodec/avcodec.h>
#include <stdlib.h>

static int read_samples(struct still *still, struct segment_list *list, size_t index,
                        const struct sample *samples, size_t count, struct error *err)
{
    still->samples = xcalloc(count, sizeof(*samples));
    int status = 0;
    for (; status == 0 && still->count < count; samples++) {
        if (still->bytes.size + samples->size > STILL_MOST_BYTES)
            return error_set(err, -ENOTSUP, "its keyframe is too far back: ask with exact=false");
        still->samples[still->count] = *samples;
        still->samples[still->count++].offset = still->bytes.size;
        uint8_t *to = mp4_put_zeros(&still->bytes, samples->size + AV_INPUT_BUFFER_PADDING_SIZE);
        status = segments_read(list, index, samples->offset, to, samples->size, err);
    }
    return status;
}

static int read_segment(struct still *still, struct segment_list *list, size_t index, int64_t utc,
                        bool exact, struct error *err)
{
    const struct segment *segment = segments_at(list, index);
    struct sample_table table = {0};
    int status = segments_load_samples(list, index, &table, err);
    if (status == 0 && !table.video_count)
        status = error_set(err, -ENODATA, "there is no picture at that time");
    if (status == 0) {
        size_t wanted = piece_picture_at(&table, segment_pts(segment, MAX(utc, segment->start)));
        size_t key = piece_keyframe_for(&table, wanted);
        if (!exact)
            wanted = key;
        still->format = track_format_ref(segment->video);
        still->utc = segment_date(segment, table.video[wanted].pts);
        status = read_samples(still, list, index, table.video + key, wanted - key + 1, err);
    }
    sample_table_free(&table);
    return status;
}

int still_read(struct still *still, struct storage_timeline *timeline,
               const struct segment_query *query, bool exact, struct error *err)
{
    /* A whole millisecond, so that the start of a recording, as the API rounds it, is found. */
    struct segment_query moment = *query;
    moment.end = moment.start + MILLISECOND;
    struct segment_list *list = NULL;
    int status = segments_open(&list, timeline, &moment, err);
    if (status == 0 && !segments_count(list))
        status = error_set(err, -ENODATA, "channel %s has no footage at %s", query->channel,
                           timestamp_format(query->start).text);
    if (status == 0)
        status = read_segment(still, list, segments_count(list) - 1, query->start, exact, err);
    segments_close(list);
    return status;
}

/* Every other picture is marked to be discarded, so whatever comes out is the one wanted. */
static int decode(const struct still *still, AVCodecContext *decoder, AVFrame *picture)
{
    AVPacket *packet = must(av_packet_alloc());
    int status = AVERROR(EAGAIN);
    for (size_t i = 0; i <= still->count && status < 0; i++) {
        if (i < still->count) {
            packet->data = still->bytes.data + still->samples[i].offset;
            packet->size = still->samples[i].size;
            packet->flags = i + 1 < still->count ? AV_PKT_FLAG_DISCARD : 0;
        }
        /* A damaged picture on the way need not spoil this one. */
        avcodec_send_packet(decoder, i < still->count ? packet : NULL);
        status = avcodec_receive_frame(decoder, picture);
    }
    av_packet_free(&packet);
    return status;
}

int still_decode(const struct still *still, AVFrame **picture, struct error *err)
{
    const AVCodecParameters *format = still->format->codec;
    const AVCodec *codec = avcodec_find_decoder(format->codec_id);
    if (!codec)
        return error_set(err, -ENOTSUP, "this libavcodec cannot decode %s",
                         avcodec_get_name(format->codec_id));

    AVCodecContext *decoder = must(avcodec_alloc_context3(codec));
    *picture = must(av_frame_alloc());
    int status = avcodec_parameters_to_context(decoder, format);
    decoder->thread_count = 1;
    if (status >= 0)
        status = avcodec_open2(decoder, codec, NULL);
    if (status >= 0)
        status = decode(still, decoder, *picture);
    avcodec_free_context(&decoder);
    if (status < 0) {
        av_frame_free(picture);
        return error_set(err, -EIO, "cannot decode the picture at %s: %s",
                         timestamp_format(still->utc).text, av_err2str(status));
    }
    if (format->sample_aspect_ratio.num > 0)
        (*picture)->sample_aspect_ratio = format->sample_aspect_ratio;
    return 0;
}

void still_close(struct still *still)
{
    track_format_unref(&still->format);
    mp4_buffer_close(&still->bytes);
    free(still->samples);
    *still = (struct still){0};
}
