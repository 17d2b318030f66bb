/*
 * Closing a socket that has unread input resets the connection, and the client loses the reply
 * that says why. So the input of such a socket is read and thrown away for a while first.
 */
#pragma once

struct event_base;
struct lingering;

struct lingering *linger_new(struct event_base *loop);
void linger_free(struct lingering *linger);

/* Takes a copy of socket, which the caller goes on to close. */
void linger_add(struct lingering *linger, int socket);
