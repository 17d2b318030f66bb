/*
 * One connection to a network camera, for one thread. No call waits for ever, and every failure is
 * put in words that hold no password.
 */
#pragma once

#include "common/clock.h"
#include "hw/stream/client/http.h"
#include "hw/stream/demux/demuxer.h"
#include "hw/stream/demux/mjpeg.h"

#include <stdatomic.h>

struct connection_options {
    const char *url;
    bool udp, sound;
    struct clock *clock;
    const atomic_bool *stop; /* ends any wait */
};

struct connection {
    struct connection_options options;
    struct demuxer demuxer;
    struct http_body body;     /* over HTTP */
    struct mjpeg_reader mjpeg; /* if the body is that */
    struct client *client;     /* if libavformat could not log in */
    struct rtsp *rtsp;         /* on that client */
    int64_t deadline;
    bool closing;
};

/* -EACCES if the camera refuses the password. Close the connection even if this fails. */
int connection_open(struct connection *connection, const struct connection_options *options,
                    struct error *err);
void connection_close(struct connection *connection);

/* As demuxer_read(). Five seconds without video is a stall, which is an error. */
int connection_read(struct connection *connection, AVPacket *packet, struct error *err);
