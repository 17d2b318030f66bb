/* The head of a camera's reply, in HTTP or RTSP: only what we use of it. */
#pragma once

#include "hw/stream/client/login.h"
#include "hw/stream/client/url.h"

struct camera_reply {
    int status;
    int64_t length; /* of the body, or -1 */
    bool chunked, multipart, knows_get_parameter;
    struct challenge challenge;
    char location[URL_SIZE], base[URL_SIZE];
    char session[256];
    int timeout;     /* of the session, in seconds, or 0 */
    int channel;     /* on which RTP is interleaved, or -1 */
    int server_port; /* from which it is sent over UDP, or 0 */
};

/* Changes head. Returns false if it is not the head of a reply. */
bool camera_reply_parse(struct camera_reply *reply, char *head);
