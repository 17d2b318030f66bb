#include "hw/stream/connection.h"

#include "hw/stream/client/rtp_ports.h"
#include "hw/stream/client/rtsp.h"

#include <string.h>

#define CONNECT_TIMEOUT (8 * SECOND)
#define STALL_TIMEOUT   (5 * SECOND)
/* Cameras allow few sessions, and hold on to one that is not ended properly. */
#define FAREWELL_TIMEOUT (200 * MILLISECOND)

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

static int explain_unauthorized(const struct connection *connection, struct error *err)
{
    if (!connection->client)
        return error_set(err, -EACCES,
                         "it wants a user name and password (401 Unauthorized): put "
                         "USER:PASSWORD@ before the host");
    const struct challenge *challenge = &connection->client->reply.challenge;
    if (challenge->method == LOGIN_NONE && challenge->name[0])
        return error_set(err, -EACCES,
                         "it offers only a login method that dvrd does not have (%s): set the "
                         "camera to Digest with MD5 or SHA-256",
                         challenge->name);
    return error_set(err, -EACCES, "wrong user name or password (401 Unauthorized)");
}

static int explain_refusal(const struct connection *connection, int status, struct error *err)
{
    if (is_overdue(connection))
        return error_set(err, -ETIMEDOUT, "it does not answer");
    switch (status) {
    case AVERROR_HTTP_UNAUTHORIZED:
        return explain_unauthorized(connection, err);
    case AVERROR_HTTP_FORBIDDEN:
        return error_set(err, -EACCES,
                         "the password is wrong, or this user may not watch (403 Forbidden)");
    case AVERROR_HTTP_NOT_FOUND:
        return error_set(err, -ENOENT, "it has no stream at that path (404 Not Found)");
    case AVERROR_STREAM_NOT_FOUND:
    case AVERROR_INVALIDDATA:
        return error_set(err, -EPROTO, "what it sends from that path is not a video stream");
    case AVERROR(EREMCHG):
        return error_set(err, -EPROTO, "it points to another address: put that one in the URL");
    default:
        return error_av(err, status, "cannot connect");
    }
}

/* It would end at once, every time, and fill the timeline with losses. */
static bool is_download(const struct connection *connection)
{
    const struct http_body *body = &connection->body;
    const AVInputFormat *format = connection->demuxer.context->iformat;
    return body->size > 0 && body->size < INT32_MAX && !body->multipart &&
           !(format && strcmp(format->name, "hls") == 0);
}

static AVDictionary *make_ffmpeg_options(const struct connection_options *options)
{
    AVDictionary *ffmpeg_options = NULL;
    av_dict_set(&ffmpeg_options, "protocol_whitelist", "tcp,udp,rtp,tls,http,https", 0);
    av_dict_set(&ffmpeg_options, "rtsp_transport", options->udp ? "udp" : "tcp", 0);
    av_dict_set(&ffmpeg_options, "allowed_media_types", options->sound ? "video+audio" : "video",
                0);
    av_dict_set(&ffmpeg_options, "user_agent", "dvrd/" DVRD_VERSION, 0);
    av_dict_set(&ffmpeg_options, "http_proxy", "", 0);
    av_dict_set_int(&ffmpeg_options, "buffer_size", RTP_BUFFER_SIZE, 0);
    return ffmpeg_options;
}

static int open_rtsp(struct connection *connection, AVIOInterruptCB interrupt)
{
    const struct connection_options *options = &connection->options;
    if (connection->client) {
        connection->rtsp = rtsp_new(connection->client, options->clock);
        return rtsp_play(connection->rtsp, &connection->demuxer, options->sound);
    }
    AVDictionary *ffmpeg_options = make_ffmpeg_options(options);
    return demuxer_open(&connection->demuxer, &(struct demuxer_input){.url = options->url},
                        &ffmpeg_options, options->sound, interrupt);
}

static int open_http(struct connection *connection, AVIOInterruptCB interrupt)
{
    const struct connection_options *options = &connection->options;
    struct http_body *body = &connection->body;
    AVDictionary *ffmpeg_options = make_ffmpeg_options(options);
    int status = connection->client ? http_body_request(body, connection->client)
                                    : http_body_open(body, options->url, ffmpeg_options, interrupt);
    if (status >= 0 && (body->multipart || mjpeg_suits(body->io))) {
        mjpeg_reader_open(&connection->mjpeg, body->io);
        demuxer_describe_mjpeg(&connection->demuxer);
    } else if (status >= 0) {
        status = demuxer_open(&connection->demuxer,
                              &(struct demuxer_input){.url = options->url, .io = body->io},
                              &ffmpeg_options, options->sound, interrupt);
    }
    av_dict_free(&ffmpeg_options);
    return status;
}

static void close_stream(struct connection *connection)
{
    demuxer_close(&connection->demuxer);
    mjpeg_reader_close(&connection->mjpeg);
    http_body_close(&connection->body);
}

static int open_stream(struct connection *connection, AVIOInterruptCB interrupt)
{
    allow(connection, CONNECT_TIMEOUT);
    return text_starts_with(connection->options.url, "rtsp") ? open_rtsp(connection, interrupt)
                                                             : open_http(connection, interrupt);
}

/* Some cameras hang up after their 401, which libavformat reports only as a broken connection. */
static bool may_want_login(int status)
{
    return status == AVERROR_HTTP_UNAUTHORIZED || status == AVERROR_INVALIDDATA ||
           status == AVERROR_EOF || status == AVERROR(EPIPE) || status == AVERROR(ECONNRESET);
}

int connection_open(struct connection *connection, const struct connection_options *options,
                    struct error *err)
{
    *connection = (struct connection){.options = *options};
    AVIOInterruptCB interrupt = {should_give_up, connection};
    /* libavformat knows more cameras' quirks than our own client does, but fewer ways to log in. */
    int status = open_stream(connection, interrupt);
    if (may_want_login(status) && url_has_login(options->url)) {
        close_stream(connection);
        connection->client = client_new(options->url, options->udp, interrupt);
        int second = open_stream(connection, interrupt);
        if (second >= 0 || status == AVERROR_HTTP_UNAUTHORIZED ||
            connection->client->login.challenge.name[0])
            status = second;
    }
    if (status < 0)
        return explain_refusal(connection, status, err);
    if (is_download(connection))
        return error_set(err, -EPROTO, "that path gives a still picture or a file, not a stream");
    allow(connection, STALL_TIMEOUT);
    return 0;
}

void connection_close(struct connection *connection)
{
    connection->closing = true;
    allow(connection, FAREWELL_TIMEOUT);
    close_stream(connection);
    rtsp_free(connection->rtsp);
    client_free(connection->client);
}

int connection_read(struct connection *connection, AVPacket *packet, struct error *err)
{
    int status = connection->mjpeg.io ? mjpeg_reader_read(&connection->mjpeg, packet)
                                      : demuxer_read(&connection->demuxer, packet);
    if (is_overdue(connection))
        return error_set(err, -ETIMEDOUT, "it has stopped sending pictures");
    if (status < 0)
        return error_set(err, -ECONNRESET, "it has closed the connection");
    if (packet->stream_index == connection->demuxer.video->index)
        allow(connection, STALL_TIMEOUT);
    return 0;
}
