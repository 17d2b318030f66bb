#include "api/http/linger.h"

#include "common/clock.h"
#include "common/util.h"

#include <errno.h>
#include <event2/event.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#define LONGEST_WAIT (5 * SECOND)

struct slot {
    struct event *event; /* NULL if the slot is free */
    int64_t deadline;
};

struct lingering {
    struct event_base *loop;
    struct slot slots[32];
    size_t next; /* the oldest, which is used again when all are taken */
};

static void clear(struct slot *slot)
{
    if (!slot->event)
        return;
    int socket = event_get_fd(slot->event);
    event_free(slot->event);
    close(socket);
    slot->event = NULL;
}

static void discard_input(evutil_socket_t socket, short what UNUSED, void *context)
{
    struct slot *slot = context;
    char ignored[65536];
    ssize_t size = recv(socket, ignored, sizeof(ignored), MSG_DONTWAIT);
    if (size == 0 || (size < 0 && errno != EAGAIN) || real_now() > slot->deadline)
        clear(slot);
}

struct lingering *linger_new(struct event_base *loop)
{
    struct lingering *linger = xcalloc(1, sizeof(*linger));
    linger->loop = loop;
    return linger;
}

void linger_free(struct lingering *linger)
{
    for (size_t i = 0; i < ARRAY_LEN(linger->slots); i++)
        clear(&linger->slots[i]);
    free(linger);
}

void linger_add(struct lingering *linger, int socket)
{
    int copy = fcntl(socket, F_DUPFD_CLOEXEC, 0);
    if (copy < 0)
        return;
    shutdown(copy, SHUT_WR);
    struct slot *slot = &linger->slots[linger->next++ % ARRAY_LEN(linger->slots)];
    clear(slot);
    slot->deadline = real_now() + LONGEST_WAIT;
    slot->event = must(event_new(linger->loop, copy, EV_READ | EV_PERSIST, discard_input, slot));
    event_add(slot->event, &(struct timeval){.tv_sec = 1});
}
