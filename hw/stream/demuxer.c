#include "hw/stream/demuxer.h"

#include "common/clock.h"

#include <string.h>

#define USUAL_FRAME_DURATION    (40 * MILLISECOND)
#define SHORTEST_FRAME_DURATION (4 * MILLISECOND)

static AVStream *best_stream(AVFormatContext *context, enum AVMediaType type)
{
    int index = av_find_best_stream(context, type, -1, -1, NULL, 0);
    /* The cover of an album is not video. */
    if (index < 0 || context->streams[index]->disposition & AV_DISPOSITION_ATTACHED_PIC)
        return NULL;
    return context->streams[index];
}

static bool is_described(const AVFormatContext *context)
{
    return strcmp(context->iformat->name, "rtsp") == 0 ||
           strcmp(context->iformat->name, "mpjpeg") == 0;
}

static bool is_bare_jpeg(const AVFormatContext *context)
{
    return strcmp(context->iformat->name, "jpeg_pipe") == 0;
}

int demuxer_open(struct demuxer *demuxer, const char *url, AVDictionary **options, bool sound,
                 AVIOInterruptCB interrupt)
{
    demuxer->context = must(avformat_alloc_context());
    demuxer->context->interrupt_callback = interrupt;
    int status = avformat_open_input(&demuxer->context, url, NULL, options);
    av_dict_free(options);
    /* RTSP says what its streams are. Studying them too would hold up the first seconds. */
    if (status >= 0 && !is_described(demuxer->context)) {
        /* Its seconds are made up, and a slow camera takes many real ones to send each. */
        if (is_bare_jpeg(demuxer->context))
            demuxer->context->max_analyze_duration = USUAL_FRAME_DURATION;
        status = avformat_find_stream_info(demuxer->context, NULL);
    }
    if (status < 0)
        return status;

    demuxer->video = best_stream(demuxer->context, AVMEDIA_TYPE_VIDEO);
    demuxer->sound = sound ? best_stream(demuxer->context, AVMEDIA_TYPE_AUDIO) : NULL;
    return demuxer->video ? 0 : AVERROR_STREAM_NOT_FOUND;
}

void demuxer_close(struct demuxer *demuxer)
{
    avformat_close_input(&demuxer->context);
    demuxer->video = demuxer->sound = NULL;
}

int demuxer_read(struct demuxer *demuxer, AVPacket *packet)
{
    for (;;) {
        av_packet_unref(packet);
        int status = av_read_frame(demuxer->context, packet);
        if (status < 0)
            return status;
        const AVStream *stream = demuxer->context->streams[packet->stream_index];
        if (stream == demuxer->video || stream == demuxer->sound) {
            av_packet_rescale_ts(packet, stream->time_base, AV_TIME_BASE_Q);
            return 0;
        }
    }
}

bool demuxer_invents_times(const struct demuxer *demuxer)
{
    return demuxer->context->iformat->flags & AVFMT_NOTIMESTAMPS || is_bare_jpeg(demuxer->context);
}

bool demuxer_holds_pictures_back(const struct demuxer *demuxer)
{
    const AVCodecParserContext *parser = av_stream_get_parser(demuxer->video);
    return parser && !(parser->flags & PARSER_FLAG_COMPLETE_FRAMES);
}

int64_t demuxer_frame_duration(const struct demuxer *demuxer)
{
    AVRational rate = av_guess_frame_rate(demuxer->context, demuxer->video, NULL);
    if (rate.num <= 0 || rate.den <= 0)
        return USUAL_FRAME_DURATION;
    /* A stream that names no rate is given that of its clock, such as 90 kHz. */
    int64_t duration = av_rescale(SECOND, rate.den, rate.num);
    return duration < SHORTEST_FRAME_DURATION ? USUAL_FRAME_DURATION : duration;
}
