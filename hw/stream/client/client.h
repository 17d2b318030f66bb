/*
 * Our own requests to a camera, in HTTP or RTSP, for the logins that libavformat cannot answer.
 * Functions return FFmpeg's statuses, and wait only until the interrupt callback says to stop.
 */
#pragma once

#include "hw/stream/client/reply.h"

#include <libavformat/avio.h>
#include <sys/socket.h>

#define CLIENT_INPUT_SIZE (1 << 17) /* holds the largest packet that RTSP can interleave */

/* A packet or a reply's body, on an RTSP connection. */
struct interleaved {
    int channel;
    const uint8_t *data; /* valid until the next call */
    size_t size;
};

struct client {
    AVIOInterruptCB interrupt;
    bool rtsp, tls;
    bool udp; /* the media come another way, so the connection can be read without waiting */
    char url[URL_SIZE]; /* without the login */
    char host[URL_HOST_SIZE];
    int port;
    struct sockaddr_storage address; /* the camera's, known only with udp */
    struct login login;
    bool logged_in;
    unsigned sequence;
    char session[256];
    struct camera_reply reply; /* the latest */
    struct interleaved body;   /* of the latest reply to client_request(), in RTSP */
    AVIOContext *wire;
    size_t start, end; /* of what is unread in input */
    uint8_t input[CLIENT_INPUT_SIZE];
};

/* Connects with the first request. */
struct client *client_new(const char *url, bool udp, AVIOInterruptCB interrupt);
/* Takes NULL. */
void client_free(struct client *client);

/*
 * Logs in as needed, and succeeds with the head of a 2xx reply in client->reply. With no uri it
 * asks for the client's URL, and follows redirections. Each of headers ends with CR LF.
 */
int client_request(struct client *client, const char *method, const char *uri, const char *headers);
/* Does not wait for the reply. */
int client_send(struct client *client, const char *method, const char *uri, const char *headers);

/* Reads once more from the camera. With udp, it is AVERROR(EAGAIN) if nothing has come. */
int client_receive(struct client *client);
/* Waits until there are `size` bytes, at most CLIENT_INPUT_SIZE, and leaves them unread. */
int client_peek(struct client *client, size_t size, const uint8_t **data);
/* The line loses its end. */
int client_read_line(struct client *client, char *line, size_t size);

/* Passes over what is neither a packet nor a reply, and says whether one of those has begun. */
bool client_has_rtsp(struct client *client);
/*
 * Reads the next thing from an RTSP camera. Returns 1 with a packet, or 0 with a new client->reply,
 * whose body is the packet's data.
 */
int client_read_rtsp(struct client *client, struct interleaved *packet);
