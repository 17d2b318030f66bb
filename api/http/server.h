/* libmicrohttpd on the event loop, and its connections. Main thread only. */
#pragma once

#include "api/http/http.h"

#include <microhttpd.h>
#include <netinet/in.h>
#include <sys/queue.h>

struct server;
struct tls;

struct connection {
    struct server *server;
    struct MHD_Connection *handle;
    int socket;
    struct in6_addr peer;
    struct tls *tls;         /* NULL for plain HTTP */
    struct request *request; /* NULL between requests */
    int64_t idle_since;      /* 0 while a complete request is being answered */
    bool suspended, cut;
    bool linger; /* the client may still be sending when we close */
    TAILQ_ENTRY(connection) link;
};

/* listener and tls (which may be NULL) stay the caller's. */
int server_open(struct server **opened, struct http *http, const struct api_config *config,
                int listener, struct tls *tls, struct error *err);
/* Ends every connection. */
void server_close(struct server *server);

/* For the connections to come. */
void server_use_certificate(struct server *server, struct tls *tls);
/* Has libmicrohttpd look at its connections on the loop's next turn. */
void server_wake(struct server *server);

/* Replies 503, and returns false, if its request is one more than may be served at once. */
bool connection_check_room(struct connection *connection);
/* Only from within a callback of libmicrohttpd's. */
void connection_suspend(struct connection *connection);
/* Does nothing unless it is suspended. */
void connection_resume(struct connection *connection);
/* Drops the client. Its request ends on a later turn of the loop. */
void connection_cut(struct connection *connection);
