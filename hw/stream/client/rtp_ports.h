/* The two UDP ports on which one track arrives: an even one for RTP, and the next for RTCP. */
#pragma once

#include <sys/socket.h>

/* Room for the packets that arrive while a large picture is being decoded. */
#define RTP_BUFFER_SIZE (4 << 20)

struct rtp_ports {
    int port;       /* 0 while they are not open */
    int sockets[2]; /* which never block */
    struct sockaddr_storage camera;
    int camera_port; /* of its RTP, or 0 if it is not known */
};

/* Returns 0 or a negative errno. */
int rtp_ports_open(struct rtp_ports *ports, const struct sockaddr_storage *camera);
/* Safe when zeroed. */
void rtp_ports_close(struct rtp_ports *ports);

/* Tells the camera, and any firewall on the way, that its packets are wanted. */
void rtp_ports_greet(const struct rtp_ports *ports);
