#include "hw/stream/client/client.h"

#include <libavformat/avformat.h>
#include <libavutil/intreadwrite.h>
#include <libavutil/time.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>

#define LONGEST_HEAD      16384
#define MOST_TRIES        6 /* of one request, with logins and redirections */
#define TURN_MICROSECONDS 10000

/* Returns the login that the URL has in it. The caller frees it. */
static char *aim(struct client *client, const char *url)
{
    char scheme[8], credentials[URL_SIZE], path[URL_SIZE / 2];
    av_url_split(scheme, sizeof(scheme), credentials, sizeof(credentials), client->host,
                 sizeof(client->host), &client->port, path, sizeof(path), url);
    client->tls = strcmp(scheme, client->rtsp ? "rtsps" : "https") == 0;
    client->udp &= client->rtsp && !client->tls;
    char port[16] = "";
    if (client->port >= 0)
        snprintf(port, sizeof(port), ":%d", client->port);
    else
        client->port = client->rtsp ? (client->tls ? 322 : 554) : (client->tls ? 443 : 80);
    bool ipv6 = strchr(client->host, ':');
    snprintf(client->url, sizeof(client->url), "%s%s://%s%s%s%s%s%s",
             client->rtsp ? "rtsp" : "http", client->tls ? "s" : "", ipv6 ? "[" : "", client->host,
             ipv6 ? "]" : "", port, client->rtsp || *path == '/' ? "" : "/", path);
    return xstrdup(credentials);
}

struct client *client_new(const char *url, bool udp, AVIOInterruptCB interrupt)
{
    struct client *client = xcalloc(1, sizeof(*client));
    client->interrupt = interrupt;
    client->rtsp = text_starts_with(url, "rtsp");
    client->udp = udp;
    char *credentials = aim(client, url);
    login_init(&client->login, credentials);
    free(credentials);
    return client;
}

void client_free(struct client *client)
{
    if (client)
        avio_closep(&client->wire);
    free(client);
}

static int connect_to(struct client *client, const char *host)
{
    bool ipv6 = strchr(host, ':');
    char *url = xasprintf("%s://%s%s%s:%d", client->tls ? "tls" : "tcp", ipv6 ? "[" : "", host,
                          ipv6 ? "]" : "", client->port);
    AVDictionary *options = NULL;
    av_dict_set(&options, "http_proxy", "", 0);
    av_dict_set(&options, "tls_verify", "0", 0);
    int flags = AVIO_FLAG_READ_WRITE | (client->udp ? AVIO_FLAG_NONBLOCK : 0);
    int status = avio_open2(&client->wire, url, flags, &client->interrupt, &options);
    av_dict_free(&options);
    free(url);
    client->start = client->end = 0;
    return status;
}

/* libavformat does not say which of a name's addresses it has reached, and UDP needs to know. */
static int connect_by_address(struct client *client)
{
    struct addrinfo *addresses;
    if (getaddrinfo(client->host, NULL, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &addresses))
        return AVERROR(EHOSTUNREACH);
    int status = AVERROR(EHOSTUNREACH);
    for (const struct addrinfo *each = addresses; each && status < 0; each = each->ai_next) {
        char host[NI_MAXHOST];
        memcpy(&client->address, each->ai_addr, each->ai_addrlen);
        if (!getnameinfo(each->ai_addr, each->ai_addrlen, host, sizeof(host), NULL, 0,
                         NI_NUMERICHOST))
            status = connect_to(client, host);
    }
    freeaddrinfo(addresses);
    return status;
}

int client_receive(struct client *client)
{
    client->end -= client->start;
    memmove(client->input, client->input + client->start, client->end);
    client->start = 0;
    int count = avio_read_partial(client->wire, client->input + client->end,
                                  (int)(sizeof(client->input) - client->end));
    client->end += MAX(count, 0);
    return count == 0 ? AVERROR_EOF : MIN(count, 0);
}

int client_peek(struct client *client, size_t size, const uint8_t **data)
{
    if (size > sizeof(client->input))
        return AVERROR_INVALIDDATA;
    while (client->end - client->start < size) {
        int status = client_receive(client);
        if (status == AVERROR(EAGAIN))
            av_usleep(TURN_MICROSECONDS);
        else if (status < 0)
            return status;
    }
    *data = client->input + client->start;
    return 0;
}

/* As client_peek(), but takes them. They are valid until the next call. */
static int client_read(struct client *client, size_t size, const uint8_t **data)
{
    int status = client_peek(client, size, data);
    if (status == 0)
        client->start += size;
    return status;
}

int client_read_line(struct client *client, char *line, size_t size)
{
    for (size_t length = 0; length < size;) {
        const uint8_t *byte;
        int status = client_read(client, 1, &byte);
        if (status < 0)
            return status;
        if (*byte == '\n') {
            line[length] = '\0';
            return 0;
        }
        if (*byte != '\r')
            line[length++] = (char)*byte;
    }
    return AVERROR_INVALIDDATA;
}

static int read_head(struct client *client)
{
    char head[LONGEST_HEAD];
    for (char *line = head;; *line++ = '\n') {
        int status = client_read_line(client, line, head + sizeof(head) - line);
        if (status < 0)
            return status;
        if (!*line)
            return camera_reply_parse(&client->reply, head) ? 0 : AVERROR_INVALIDDATA;
        line += strlen(line);
    }
}

bool client_has_rtsp(struct client *client)
{
    for (; client->end - client->start >= 4; client->start++) {
        const uint8_t *start = client->input + client->start;
        if (*start == '$' || memcmp(start, "RTSP", 4) == 0)
            return true;
    }
    return false;
}

int client_read_rtsp(struct client *client, struct interleaved *packet)
{
    const uint8_t *start;
    int status;
    do
        status = client_peek(client, 4, &start);
    while (status == 0 && !client_has_rtsp(client));
    if (status < 0)
        return status;
    start = client->input + client->start;
    bool is_packet = *start == '$';
    if (is_packet) {
        *packet = (struct interleaved){.channel = start[1], .size = AV_RB16(start + 2)};
        client->start += 4;
    } else {
        status = read_head(client);
        /* The first line of a request from the camera ends like the start of a reply. */
        status = status == AVERROR_INVALIDDATA ? 0 : status;
        *packet = (struct interleaved){.size = CLAMP(client->reply.length, 0, INT32_MAX)};
    }
    if (status == 0)
        status = client_read(client, packet->size, &packet->data);
    return status < 0 ? status : is_packet;
}

int client_send(struct client *client, const char *method, const char *uri, const char *headers)
{
    const char *host = strstr(client->url, "://") + 3, *path = strchrnul(host, '/');
    if (!uri)
        uri = client->rtsp ? client->url : path;
    if (client->rtsp)
        avio_printf(client->wire, "%s %s RTSP/1.0\r\nCSeq: %u\r\n", method, uri,
                    ++client->sequence);
    else
        avio_printf(client->wire, "%s %s HTTP/1.1\r\nHost: %.*s\r\nConnection: close\r\n", method,
                    uri, (int)(path - host), host);
    if (client->session[0])
        avio_printf(client->wire, "Session: %s\r\n", client->session);
    char *answer = login_answer(&client->login, method, uri);
    avio_printf(client->wire, "User-Agent: dvrd/" DVRD_VERSION "\r\n%s%s\r\n", answer, headers);
    free(answer);
    avio_flush(client->wire);
    return client->wire->error;
}

static int exchange(struct client *client, const char *method, const char *uri, const char *headers)
{
    int status = 0;
    if (!client->wire)
        status = client->udp ? connect_by_address(client) : connect_to(client, client->host);
    if (status >= 0)
        status = client_send(client, method, uri, headers);
    if (status < 0 || !client->rtsp)
        return status < 0 ? status : read_head(client);
    do
        status = client_read_rtsp(client, &client->body);
    while (status > 0 || (status == 0 && client->reply.status == 0));
    return status;
}

/* A login that was refused is not tried again, since cameras lock out whoever does so. */
static bool takes_challenge(struct client *client)
{
    const struct challenge *challenge = &client->reply.challenge;
    bool refused = client->login.answers > 0 || client->login.challenge.method == LOGIN_BASIC;
    bool expired = challenge->stale || client->logged_in;
    client->logged_in = false;
    login_take_challenge(&client->login, challenge);
    return challenge->method != LOGIN_NONE && (!refused || expired);
}

/* The login goes to no other host, and never from TLS to a plain connection. */
static bool follows_redirection(struct client *client)
{
    const char *location = client->reply.location;
    char host[URL_HOST_SIZE];
    TEXT_COPY(host, client->host);
    bool tls = client->tls;
    int origin = (int)(strchrnul(strstr(client->url, "://") + 3, '/') - client->url);
    char *url = xasprintf("%.*s%s", *location == '/' ? origin : 0, client->url, location);
    free(aim(client, url));
    free(url);
    avio_closep(&client->wire);
    login_take_challenge(&client->login, &(struct challenge){0});
    return strcasecmp(host, client->host) == 0 && client->tls >= tls;
}

static int status_of(int code)
{
    return code / 100 == 2   ? 0
           : code == 401     ? AVERROR_HTTP_UNAUTHORIZED
           : code == 403     ? AVERROR_HTTP_FORBIDDEN
           : code == 404     ? AVERROR_HTTP_NOT_FOUND
           : code == 461     ? AVERROR(EPROTONOSUPPORT)
           : code / 100 == 3 ? AVERROR(EREMCHG)
           : code / 100 == 4 ? AVERROR_HTTP_OTHER_4XX
                             : AVERROR_HTTP_SERVER_ERROR;
}

int client_request(struct client *client, const char *method, const char *uri, const char *headers)
{
    for (int tries = 0; tries < MOST_TRIES; tries++) {
        bool reused = client->wire;
        int status = exchange(client, method, uri, headers);
        /* Some cameras hang up after a 401. */
        if (status < 0 && reused && tries > 0 && !client->session[0]) {
            avio_closep(&client->wire);
            status = exchange(client, method, uri, headers);
        }
        if (status < 0)
            return status;
        int code = client->reply.status;
        bool again = code == 401 ? takes_challenge(client)
                                 : code / 100 == 3 && !uri && follows_redirection(client);
        if (!again)
            break;
        if (!client->rtsp)
            avio_closep(&client->wire);
    }
    int status = status_of(client->reply.status);
    client->logged_in = status == 0 && client->login.challenge.method != LOGIN_NONE;
    return status;
}
