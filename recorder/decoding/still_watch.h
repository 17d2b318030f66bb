/*
 * Tells whether a camera's scene has stayed still, from a few of its packets. Keyframes show what
 * has come or gone, however slowly. Samples of the packets between them show what passes quickly,
 * even if a constant bit rate hides it from their sizes. For one thread.
 */
#pragma once

#include "media/packet_list.h"
#include "recorder/decoding/change_map.h"
#include "recorder/decoding/sampler.h"

/* Zero it to start. */
struct still_watch {
    struct stream_decoder decoder;
    AVFrame *still; /* the last keyframe at which the scene was still; or NULL */
    struct change_map keyframes, samples;
    struct change_map *alarmed; /* the one that last saw a change; or NULL */
    struct packet_list lesson;
    int lessons;
    int failures; /* samples in a row that could not be decoded */
};

void still_watch_close(struct still_watch *watch);

/* While the stream is decoded in full, the first packets teach it the camera's noise. */
void still_watch_learn(struct still_watch *watch, struct packet *packet);

/* Takes this keyframe for the still scene. False if the stream cannot be watched in this way. */
bool still_watch_begin(struct still_watch *watch, const struct packet *keyframe);

/* Whether the scene is still the same. If so, the keyframe becomes watch->still. */
bool still_watch_check_keyframe(struct still_watch *watch, const struct packet *keyframe);
/* Whether nothing moves at about the packet with that index. */
bool still_watch_check_sample(struct still_watch *watch, const struct packet_list *list,
                              size_t index);

/* The detectors have judged the last change. A harmless one, such as a clock's, becomes usual. */
void still_watch_settle(struct still_watch *watch, bool harmless);
