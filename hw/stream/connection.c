#include "hw/stream/connection.h"

#include <string.h>

#define CONNECT_TIMEOUT (8 * SECOND)
#define STALL_TIMEOUT   (5 * SECOND)
/* Cameras allow few sessions, and hold on to one that is not ended properly. */
#define FAREWELL_TIMEOUT (200 * MILLISECOND)
#define UDP_BUFFER_SIZE  (4 << 20)

static void allow(struct connection *connection, int64_t duration)
{
    connection->deadline = clock_now(connection->options.clock) + duration;
}

static bool is_overdue(const struct connection *connection)
{
    return clock_now(connection->options.clock) > connection->deadline;
}

static int should_give_up(void *context)
{
    const struct connection *connection = context;
    return is_overdue(connection) || (*connection->options.stop && !connection->closing);
}

static int explain_refusal(const struct connection *connection, int status, struct error *err)
{
    if (is_overdue(connection))
        return error_set(err, -ETIMEDOUT, "it does not answer");
    switch (status) {
    case AVERROR_HTTP_UNAUTHORIZED:
        return error_set(err, -EACCES, "%s",
                         strchr(connection->options.url, '@')
                             ? "wrong user name or password (401 Unauthorized)"
                             : "it wants a user name and password (401 Unauthorized): put "
                               "USER:PASSWORD@ before the host");
    case AVERROR_HTTP_FORBIDDEN:
        return error_set(err, -EACCES,
                         "the password is wrong, or this user may not watch (403 Forbidden)");
    case AVERROR_HTTP_NOT_FOUND:
        return error_set(err, -ENOENT, "it has no stream at that path (404 Not Found)");
    case AVERROR_STREAM_NOT_FOUND:
    case AVERROR_INVALIDDATA:
        return error_set(err, -EPROTO, "what it sends from that path is not a video stream");
    default:
        return error_av(err, status, "cannot connect");
    }
}

/* It would end at once, every time, and fill the timeline with losses. */
static bool is_download(const AVFormatContext *context)
{
    static const char *const endless[] = {"mpjpeg", "hls", NULL};
    return context->pb && avio_size(context->pb) > 0 && avio_size(context->pb) < INT32_MAX &&
           text_find(endless, context->iformat->name) < 0;
}

int connection_open(struct connection *connection, const struct connection_options *options,
                    struct error *err)
{
    *connection = (struct connection){.options = *options};
    AVDictionary *wishes = NULL;
    av_dict_set(&wishes, "protocol_whitelist", "tcp,udp,rtp,tls,http,https", 0);
    av_dict_set(&wishes, "rtsp_transport", options->udp ? "udp" : "tcp", 0);
    av_dict_set(&wishes, "allowed_media_types", options->sound ? "video+audio" : "video", 0);
    av_dict_set(&wishes, "user_agent", "dvrd/" DVRD_VERSION, 0);
    av_dict_set(&wishes, "http_proxy", "", 0);
    av_dict_set_int(&wishes, "buffer_size", UDP_BUFFER_SIZE, 0);

    allow(connection, CONNECT_TIMEOUT);
    int status = demuxer_open(&connection->demuxer, options->url, &wishes, options->sound,
                              (AVIOInterruptCB){should_give_up, connection});
    if (status < 0)
        return explain_refusal(connection, status, err);
    if (is_download(connection->demuxer.context))
        return error_set(err, -EPROTO, "that path gives a still picture or a file, not a stream");
    allow(connection, STALL_TIMEOUT);
    return 0;
}

void connection_close(struct connection *connection)
{
    connection->closing = true;
    allow(connection, FAREWELL_TIMEOUT);
    demuxer_close(&connection->demuxer);
}

int connection_read(struct connection *connection, AVPacket *packet, struct error *err)
{
    int status = demuxer_read(&connection->demuxer, packet);
    if (is_overdue(connection))
        return error_set(err, -ETIMEDOUT, "it has stopped sending pictures");
    if (status < 0)
        return error_set(err, -ECONNRESET, "it has closed the connection");
    if (packet->stream_index == connection->demuxer.video->index)
        allow(connection, STALL_TIMEOUT);
    return 0;
}
