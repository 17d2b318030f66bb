#include "hw/stream/client/rtsp.h"

#include "hw/stream/client/rtp_ports.h"
#include "hw/stream/client/sdp.h"

#include <libavutil/intreadwrite.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>

#define LONGEST_KEEP_ALIVE (25 * SECOND)
#define MOST_REFUSALS      2 /* of keep-alives in a row; the next waits for its usual time */
#define TURN_MILLISECONDS  100
#define RTP_HEADER_SIZE    12
#define RTP_MARKER         0x80
#define RTCP_BYE           203

struct rtsp {
    struct client *client;
    struct clock *clock;
    char url[URL_SIZE]; /* of the whole session */
    struct sdp sdp;
    const char *unread_sdp; /* NULL once the demuxer has had all of it */
    int channels[SDP_TRACKS];
    struct rtp_ports ports[SDP_TRACKS];
    const char *keep_alive;
    int64_t keep_alive_interval, keep_alive_at, replies_due;
    int refusals;
    AVIOContext *packets;
};

struct rtsp *rtsp_new(struct client *client, struct clock *clock)
{
    struct rtsp *rtsp = xcalloc(1, sizeof(*rtsp));
    rtsp->client = client;
    rtsp->clock = clock;
    rtsp->keep_alive_interval = LONGEST_KEEP_ALIVE;
    return rtsp;
}

void rtsp_free(struct rtsp *rtsp)
{
    if (!rtsp)
        return;
    if (rtsp->client->session[0])
        client_request(rtsp->client, "TEARDOWN", rtsp->url, "");
    for (int track = 0; track < SDP_TRACKS; track++)
        rtp_ports_close(&rtsp->ports[track]);
    demuxer_free_io(&rtsp->packets);
    free(rtsp->sdp.text);
    free(rtsp);
}

static int describe(struct rtsp *rtsp, bool sound)
{
    struct client *client = rtsp->client;
    int status = client_request(client, "OPTIONS", NULL, "");
    if (status < 0)
        return status;
    rtsp->keep_alive = client->reply.knows_get_parameter ? "GET_PARAMETER" : "OPTIONS";
    status = client_request(client, "DESCRIBE", NULL, "Accept: application/sdp\r\n");
    if (status < 0)
        return status;

    char *description = must(strndup((const char *)client->body.data, client->body.size));
    sdp_parse(&rtsp->sdp, description, sound);
    free(description);
    TEXT_COPY(rtsp->url, strstr(rtsp->sdp.control, "://") ? rtsp->sdp.control
                         : client->reply.base[0]          ? client->reply.base
                                                          : client->url);
    return rtsp->sdp.tracks[SDP_VIDEO].present ? 0 : AVERROR_STREAM_NOT_FOUND;
}

/* Cameras expect a relative URL to be appended, even after a query. The caller frees it. */
static char *track_url(const char *base, const char *control)
{
    if (strstr(control, "://"))
        return xstrdup(control);
    if (!*control || strcmp(control, "*") == 0)
        return xstrdup(base);
    return xasprintf("%s%s%s", base, base[strlen(base) - 1] == '/' ? "" : "/", control);
}

static int set_up(struct rtsp *rtsp, int track)
{
    struct client *client = rtsp->client;
    struct rtp_ports *ports = &rtsp->ports[track];
    int status = client->udp ? rtp_ports_open(ports, &client->address) : 0;
    if (status < 0)
        return status;
    int first = client->udp ? ports->port : 2 * track;
    char *transport =
        xasprintf("Transport: %s=%d-%d\r\n",
                  client->udp ? "RTP/AVP;unicast;client_port" : "RTP/AVP/TCP;unicast;interleaved",
                  first, first + 1);
    char *url = track_url(rtsp->url, rtsp->sdp.tracks[track].control);
    status = client_request(client, "SETUP", url, transport);
    free(url);
    free(transport);
    if (status < 0)
        return status;

    const struct camera_reply *reply = &client->reply;
    if (reply->session[0])
        TEXT_COPY(client->session, reply->session);
    if (reply->timeout > 0)
        rtsp->keep_alive_interval = MIN(reply->timeout * SECOND / 2, LONGEST_KEEP_ALIVE);
    rtsp->channels[track] = reply->channel >= 0 ? reply->channel : 2 * track;
    ports->camera_port = reply->server_port;
    rtp_ports_greet(ports);
    return 0;
}

static int keep_alive(struct rtsp *rtsp)
{
    int64_t now = clock_now(rtsp->clock);
    if (now < rtsp->keep_alive_at)
        return 0;
    rtsp->keep_alive_at = now + rtsp->keep_alive_interval;
    for (int track = 0; track < SDP_TRACKS; track++)
        rtp_ports_greet(&rtsp->ports[track]);
    return client_send(rtsp->client, rtsp->keep_alive, rtsp->url, "");
}

/* A keep-alive that comes after the nonce has expired does not count, and is sent again. */
static void take_reply(struct rtsp *rtsp)
{
    const struct camera_reply *reply = &rtsp->client->reply;
    if (reply->status != 401 || reply->challenge.method == LOGIN_NONE) {
        rtsp->refusals = 0;
        return;
    }
    login_take_challenge(&rtsp->client->login, &reply->challenge);
    if (rtsp->refusals < MOST_REFUSALS) {
        rtsp->refusals++;
        rtsp->keep_alive_at = 0;
    }
}

/* These two return the size of a packet, or 0 for none. Each track has RTP, then RTCP. */

static int receive_interleaved(struct rtsp *rtsp, uint8_t *buffer, int room, int *way)
{
    struct interleaved packet;
    int status = client_read_rtsp(rtsp->client, &packet);
    if (status == 0)
        take_reply(rtsp);
    if (status <= 0 || packet.size > (size_t)room)
        return MIN(status, 0);
    for (*way = 0; *way < 2 * SDP_TRACKS; ++*way) {
        if (rtsp->sdp.tracks[*way / 2].present &&
            packet.channel == rtsp->channels[*way / 2] + *way % 2) {
            memcpy(buffer, packet.data, packet.size);
            return (int)packet.size;
        }
    }
    return 0;
}

static int receive_udp(struct rtsp *rtsp, uint8_t *buffer, int room, int *way)
{
    /* The connection cannot be polled, so it is looked at once a turn. */
    struct client *client = rtsp->client;
    if (clock_now(rtsp->clock) >= rtsp->replies_due) {
        rtsp->replies_due = clock_now(rtsp->clock) + TURN_MILLISECONDS * MILLISECOND;
        int status = client_receive(client);
        if (status < 0 && status != AVERROR(EAGAIN))
            return status;
    }
    if (client_has_rtsp(client))
        return receive_interleaved(rtsp, buffer, room, way);

    struct pollfd ways[2 * SDP_TRACKS];
    for (int i = 0; i < 2 * SDP_TRACKS; i++) {
        const struct rtp_ports *ports = &rtsp->ports[i / 2];
        ways[i] = (struct pollfd){.fd = ports->port ? ports->sockets[i % 2] : -1, .events = POLLIN};
    }
    poll(ways, ARRAY_LEN(ways), TURN_MILLISECONDS);
    /* Video is last, since it could keep the others waiting. */
    for (*way = 2 * SDP_TRACKS - 1; *way >= 0; --*way) {
        ssize_t size = ways[*way].revents ? recv(ways[*way].fd, buffer, room, 0) : 0;
        if (size > 0)
            return (int)size;
    }
    return 0;
}

static bool says_goodbye(const uint8_t *rtcp, int size)
{
    for (int at = 0; at + 4 <= size; at += 4 + 4 * AV_RB16(rtcp + at + 2))
        if (rtcp[at + 1] == RTCP_BYE)
            return true;
    return false;
}

/* The demuxer tells the tracks apart by payload type alone, and needs nothing from RTCP. */
static int read_packet(struct rtsp *rtsp, uint8_t *buffer, int room)
{
    for (;;) {
        int way = 0, size = keep_alive(rtsp);
        if (size >= 0)
            size =
                (rtsp->client->udp ? receive_udp : receive_interleaved)(rtsp, buffer, room, &way);
        if (size < 0)
            return size;
        if (size > 0 && way == 2 * SDP_VIDEO + 1 && says_goodbye(buffer, size))
            return AVERROR_EOF;
        if (size < RTP_HEADER_SIZE || way % 2 == 1)
            continue;
        const struct sdp_track *track = &rtsp->sdp.tracks[way / 2];
        if ((buffer[1] & ~RTP_MARKER) == track->sent_type) {
            buffer[1] = (buffer[1] & RTP_MARKER) | track->type;
            return size;
        }
    }
}

/* The demuxer reads the description to its end, and after that one packet at a time. */
static int read_for_demuxer(void *context, uint8_t *buffer, int room)
{
    struct rtsp *rtsp = context;
    if (!rtsp->unread_sdp)
        return read_packet(rtsp, buffer, room);
    int size = (int)strnlen(rtsp->unread_sdp, room);
    memcpy(buffer, rtsp->unread_sdp, size);
    rtsp->unread_sdp += size;
    return size > 0 ? size : AVERROR_EOF;
}

int rtsp_play(struct rtsp *rtsp, struct demuxer *demuxer, bool sound)
{
    int status = describe(rtsp, sound);
    for (int track = 0; track < SDP_TRACKS && status >= 0; track++)
        if (rtsp->sdp.tracks[track].present)
            status = set_up(rtsp, track);
    if (status >= 0)
        status = client_request(rtsp->client, "PLAY", rtsp->url, "Range: npt=0.000-\r\n");
    if (status < 0)
        return status;
    rtsp->keep_alive_at = clock_now(rtsp->clock) + rtsp->keep_alive_interval;

    AVDictionary *options = NULL;
    av_dict_set(&options, "sdp_flags", "custom_io", 0);
    if (!rtsp->client->udp)
        av_dict_set(&options, "reorder_queue_size", "0", 0);
    AVIOContext *description = demuxer_new_io(read_for_demuxer, rtsp, false);
    rtsp->unread_sdp = rtsp->sdp.text;
    status = demuxer_open(demuxer, &(struct demuxer_input){.io = description, .format = "sdp"},
                          &options, sound, rtsp->client->interrupt);
    rtsp->unread_sdp = NULL;
    /* It also writes receiver reports there, which are dropped. */
    rtsp->packets = demuxer_new_io(read_for_demuxer, rtsp, true);
    if (demuxer->context)
        demuxer->context->pb = rtsp->packets;
    demuxer_free_io(&description);
    return status;
}
