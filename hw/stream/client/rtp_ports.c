#include "hw/stream/client/rtp_ports.h"

#include "common/error.h"

#include <netinet/in.h>
#include <unistd.h>

#define MOST_TRIES 50

static in_port_t *port_of(struct sockaddr_storage *address)
{
    return address->ss_family == AF_INET6 ? &((struct sockaddr_in6 *)address)->sin6_port
                                          : &((struct sockaddr_in *)address)->sin_port;
}

/* Returns a socket or a negative errno. A port of 0 becomes one that is free. */
static int bind_port(sa_family_t family, int *port)
{
    struct sockaddr_storage address = {.ss_family = family};
    socklen_t size = sizeof(address);
    *port_of(&address) = htons(*port);
    int fd = socket(family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return error_from_errno(errno);
    if (bind(fd, (struct sockaddr *)&address, size) < 0 ||
        getsockname(fd, (struct sockaddr *)&address, &size) < 0) {
        int status = error_from_errno(errno);
        close(fd);
        return status;
    }
    setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &(int){RTP_BUFFER_SIZE}, sizeof(int));
    *port = ntohs(*port_of(&address));
    return fd;
}

int rtp_ports_open(struct rtp_ports *ports, const struct sockaddr_storage *camera)
{
    for (int tries = 0; tries < MOST_TRIES; tries++) {
        int port = 0, first = bind_port(camera->ss_family, &port);
        if (first < 0)
            return first;
        int second = bind_port(camera->ss_family, &(int){port ^ 1});
        if (second >= 0) {
            *ports = (struct rtp_ports){.port = port & ~1, .camera = *camera};
            ports->sockets[port & 1] = first;
            ports->sockets[~port & 1] = second;
            return 0;
        }
        close(first);
    }
    return -EADDRINUSE;
}

void rtp_ports_close(struct rtp_ports *ports)
{
    if (ports->port) {
        close(ports->sockets[0]);
        close(ports->sockets[1]);
    }
    ports->port = 0;
}

void rtp_ports_greet(const struct rtp_ports *ports)
{
    static const uint8_t empty_packet[12] = {0x80}, empty_report[8] = {0x80, 201, 0, 1};
    for (int rtcp = 0; rtcp < 2 && ports->port && ports->camera_port; rtcp++) {
        struct sockaddr_storage address = ports->camera;
        *port_of(&address) = htons(ports->camera_port + rtcp);
        sendto(ports->sockets[rtcp], rtcp ? empty_report : empty_packet,
               rtcp ? sizeof(empty_report) : sizeof(empty_packet), 0, (struct sockaddr *)&address,
               sizeof(address));
    }
}
