/* Picks the tracks that we record out of an RTSP camera's description (RFC 8866). */
#pragma once

#include "hw/stream/client/url.h"

enum {
    SDP_VIDEO,
    SDP_SOUND,
    SDP_TRACKS
};

struct sdp_track {
    bool present;
    char control[URL_SIZE]; /* its URL, which may be relative */
    int sent_type;          /* the RTP payload type that the camera gives it */
    int type;               /* the one in `text`, where no two tracks have the same */
};

struct sdp {
    char control[URL_SIZE]; /* the whole session's URL, if it names one */
    struct sdp_track tracks[SDP_TRACKS];
    char *text; /* describes those tracks alone. The caller frees it */
};

/* Takes the first video track, and the first of sound if that is wanted. Changes description. */
void sdp_parse(struct sdp *sdp, char *description, bool sound);
