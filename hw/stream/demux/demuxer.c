#include "hw/stream/demux/demuxer.h"

#include "common/clock.h"

#include <string.h>

#define USUAL_FRAME_DURATION    (40 * MILLISECOND)
#define SHORTEST_FRAME_DURATION (4 * MILLISECOND)
#define IO_BUFFER_SIZE          32768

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
           strcmp(context->iformat->name, "sdp") == 0;
}

int demuxer_open(struct demuxer *demuxer, const struct demuxer_input *input, AVDictionary **options,
                 bool sound, AVIOInterruptCB interrupt)
{
    demuxer->context = must(avformat_alloc_context());
    demuxer->context->interrupt_callback = interrupt;
    demuxer->context->pb = input->io;
    const AVInputFormat *format = input->format ? av_find_input_format(input->format) : NULL;
    int status = avformat_open_input(&demuxer->context, input->url, format, options);
    av_dict_free(options);
    /* RTSP says what its streams are. Studying them too would hold up the first seconds. */
    if (status >= 0 && !is_described(demuxer->context))
        status = avformat_find_stream_info(demuxer->context, NULL);
    if (status < 0)
        return status;

    demuxer->video = best_stream(demuxer->context, AVMEDIA_TYPE_VIDEO);
    demuxer->sound = sound ? best_stream(demuxer->context, AVMEDIA_TYPE_AUDIO) : NULL;
    return demuxer->video ? 0 : AVERROR_STREAM_NOT_FOUND;
}

void demuxer_describe_mjpeg(struct demuxer *demuxer)
{
    demuxer->context = must(avformat_alloc_context());
    demuxer->video = must(avformat_new_stream(demuxer->context, NULL));
    demuxer->video->codecpar->codec_type = AVMEDIA_TYPE_VIDEO;
    demuxer->video->codecpar->codec_id = AV_CODEC_ID_MJPEG;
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
    return !demuxer->context->iformat || demuxer->context->iformat->flags & AVFMT_NOTIMESTAMPS;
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

AVIOContext *demuxer_new_io(int (*read)(void *context, uint8_t *buffer, int room), void *context,
                            bool writable)
{
    return must(avio_alloc_context(must(av_malloc(IO_BUFFER_SIZE)), IO_BUFFER_SIZE, writable,
                                   context, read, NULL, NULL));
}

void demuxer_free_io(AVIOContext **io)
{
    if (*io)
        av_freep(&(*io)->buffer);
    avio_context_free(io);
}
