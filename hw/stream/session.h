/* From connecting to a camera until the connection fails: turns what it sends into deliveries. */
#pragma once

#include "hw/stream/connection.h"
#include "media/packet.h"

/* Called on the session's thread. The callee owns each packet and frame. */
struct session_sink {
    void *context;
    /* Optional. With it, H.264 and H.265 come as packets, and their pictures are only previews. */
    void (*packet)(void *context, struct packet *packet);
    /* Whether previews are wanted just now. */
    bool (*wants_previews)(void *context);
    void (*picture)(void *context, AVFrame *picture, bool preview);
    /* A picture that is no preview was damaged, or there was no time to decode it. Optional. */
    void (*missed)(void *context);
    /* Needed only if sound is asked for. */
    void (*sound)(void *context, AVFrame *sound);
};

/* Returns only with an error. Being told to stop is an error too. */
int session_run(const struct connection_options *options, const struct session_sink *sink,
                struct error *err);
