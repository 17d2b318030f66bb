/* From connecting to a camera until the connection fails: turns what it sends into deliveries. */
#pragma once

#include "hw/stream/connection.h"
#include "media/packet.h"

/* Called on the session's thread. The callee owns each packet and frame. */
struct session_sink {
    void *context;
    /* Optional. With it, H.264 and H.265 come as packets instead of pictures. */
    void (*packet)(void *context, struct packet *packet);
    void (*picture)(void *context, AVFrame *picture);
    /* A picture was damaged, or there was no time to decode it. Optional. */
    void (*missed)(void *context);
    /* Needed only if sound is asked for. */
    void (*sound)(void *context, AVFrame *sound);
};

/* Returns only with an error. Being told to stop is an error too. */
int session_run(const struct connection_options *options, const struct session_sink *sink,
                struct error *err);
