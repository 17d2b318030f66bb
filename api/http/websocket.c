/* A WebSocket (RFC 6455): libmicrohttpd hands over the socket, and wslay does the framing. */
#include "api/http/limits.h"
#include "api/http/server.h"
#include "api/http/stream.h"

#include <event2/event.h>
#include <gnutls/crypto.h>
#include <netinet/tcp.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>
#include <wslay/wslay.h>

#define HANDSHAKE_GUID "258EAFA5-E914-47DA-95CA-C5AB0DC85B11"
#define KEY_LENGTH     24
#define PING_INTERVAL  (20 * SECOND) /* keeps proxies from closing a quiet stream */
#define MOST_QUEUED    4096          /* messages; reached only by pinging us and never reading */
#define READ_PER_TURN  (16 * 1024)   /* bytes, so that one client cannot hold up the loop */

struct websocket {
    struct stream stream;
    wslay_event_context_ptr framing;
    struct MHD_UpgradeResponseHandle *upgrade; /* NULL before the upgrade, and after closing */
    int socket;
    struct event *readable, *writable;
    bool closed;
    const char *early; /* what came in with the handshake */
    size_t early_size, read_allowance;
    int64_t sent_at;
};

static ssize_t io_result(struct websocket *websocket, ssize_t size)
{
    if (size > 0)
        return size;
    bool later = size < 0 && (errno == EAGAIN || errno == EINTR);
    wslay_event_set_error(websocket->framing,
                          later ? WSLAY_ERR_WOULDBLOCK : WSLAY_ERR_CALLBACK_FAILURE);
    return -1;
}

static ssize_t read_socket(wslay_event_context_ptr framing, uint8_t *out, size_t room,
                           int flags UNUSED, void *context)
{
    struct websocket *websocket = context;
    if (websocket->early_size) {
        size_t size = MIN(room, websocket->early_size);
        memcpy(out, websocket->early, size);
        websocket->early += size;
        websocket->early_size -= size;
        return size;
    }
    if (!websocket->read_allowance) {
        wslay_event_set_error(framing, WSLAY_ERR_WOULDBLOCK);
        return -1;
    }
    ssize_t size = recv(websocket->socket, out, MIN(room, websocket->read_allowance), MSG_DONTWAIT);
    websocket->read_allowance -= MAX(size, 0);
    return io_result(websocket, size);
}

static ssize_t write_socket(wslay_event_context_ptr framing UNUSED, const uint8_t *data,
                            size_t size, int flags, void *context)
{
    struct websocket *websocket = context;
    int more = flags & WSLAY_MSG_MORE ? MSG_MORE : 0;
    ssize_t sent = send(websocket->socket, data, size, MSG_DONTWAIT | MSG_NOSIGNAL | more);
    if (sent > 0)
        websocket->sent_at = real_now();
    return io_result(websocket, sent);
}

/* Gives the socket back to libmicrohttpd, which goes on to end the request. */
static void close_socket(struct websocket *websocket)
{
    websocket->closed = true;
    if (!websocket->upgrade)
        return;
    event_free(websocket->readable);
    event_free(websocket->writable);
    MHD_upgrade_action(websocket->upgrade, MHD_UPGRADE_ACTION_CLOSE);
    websocket->upgrade = NULL;
    server_wake(websocket->stream.request->connection->server);
}

static void flush_soon(struct websocket *websocket)
{
    if (websocket->upgrade)
        event_active(websocket->writable, EV_WRITE, 0);
}

static void on_writable(evutil_socket_t socket UNUSED, short what UNUSED, void *context)
{
    struct websocket *websocket = context;
    if (wslay_event_send(websocket->framing) < 0 || wslay_event_get_close_sent(websocket->framing))
        close_socket(websocket);
    else if (wslay_event_want_write(websocket->framing))
        event_add(websocket->writable, NULL);
    else if (websocket->stream.drained)
        websocket->stream.drained(websocket->stream.request);
}

static void on_readable(evutil_socket_t socket UNUSED, short what UNUSED, void *context)
{
    struct websocket *websocket = context;
    websocket->read_allowance = READ_PER_TURN;
    if (wslay_event_recv(websocket->framing) < 0 ||
        wslay_event_get_queued_msg_count(websocket->framing) > MOST_QUEUED) {
        close_socket(websocket);
        return;
    }
    if (!wslay_event_want_read(websocket->framing)) {
        event_del(websocket->readable);
        websocket->stream.request->connection->linger = true;
    }
    flush_soon(websocket);
}

static void on_upgraded(void *context, struct MHD_Connection *handle UNUSED, void *unused UNUSED,
                        const char *early, size_t early_size, MHD_socket socket,
                        struct MHD_UpgradeResponseHandle *upgrade)
{
    struct websocket *websocket = context;
    struct request *request = websocket->stream.request;
    struct event_base *loop = request->http->loop;
    setsockopt(request->connection->socket, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    websocket->upgrade = upgrade;
    websocket->socket = socket;
    websocket->early = early;
    websocket->early_size = early_size;
    websocket->readable = must(event_new(loop, socket, EV_READ | EV_PERSIST, on_readable, context));
    websocket->writable = must(event_new(loop, socket, EV_WRITE, on_writable, context));
    event_add(websocket->readable, NULL);
    if (websocket->closed)
        close_socket(websocket);
    else
        on_readable(socket, EV_READ, websocket);
}

static void queue_message(struct websocket *websocket, uint8_t opcode, const void *data,
                          size_t size)
{
    if (websocket->closed)
        return;
    wslay_event_queue_msg(websocket->framing, &(struct wslay_event_msg){opcode, data, size});
    flush_soon(websocket);
}

static void send_message(struct stream *stream, enum message_kind kind, const void *data,
                         size_t size)
{
    queue_message((struct websocket *)stream,
                  kind == MESSAGE_TEXT ? WSLAY_TEXT_FRAME : WSLAY_BINARY_FRAME, data, size);
}

static size_t count_unsent(struct stream *stream)
{
    return wslay_event_get_queued_msg_length(((struct websocket *)stream)->framing);
}

static void end_messages(struct stream *stream)
{
    struct websocket *websocket = (struct websocket *)stream;
    wslay_event_queue_close(websocket->framing, WSLAY_CODE_GOING_AWAY, NULL, 0);
    flush_soon(websocket);
}

static void keep_alive(struct transfer *transfer, int64_t now)
{
    struct websocket *websocket = (struct websocket *)transfer;
    struct request *request = websocket->stream.request;
    int64_t quiet = now - websocket->sent_at;
    if (!wslay_event_want_write(websocket->framing)) {
        if (quiet > PING_INTERVAL)
            queue_message(websocket, WSLAY_PING, NULL, 0);
    } else if (quiet > PING_INTERVAL + request->http->config.idle_timeout) {
        connection_cut(request->connection);
    }
}

static void send_close(struct transfer *transfer)
{
    struct websocket *websocket = (struct websocket *)transfer;
    const char *reason = websocket->stream.request->cut_reason;
    if (websocket->upgrade) {
        wslay_event_queue_close(websocket->framing,
                                reason ? WSLAY_CODE_POLICY_VIOLATION : WSLAY_CODE_GOING_AWAY,
                                (const uint8_t *)reason, reason ? strlen(reason) : 0);
        wslay_event_send(websocket->framing);
    }
    close_socket(websocket);
}

static void free_websocket(struct transfer *transfer)
{
    wslay_event_context_free(((struct websocket *)transfer)->framing);
    free(transfer);
}

static bool accept_handshake(struct request *request)
{
    const char *upgrade = request_header(request, "Upgrade");
    const char *version = request_header(request, "Sec-WebSocket-Version");
    const char *key = request_header(request, "Sec-WebSocket-Key");
    reply_header(request, "Upgrade", "websocket");
    if (strcmp(request->method, "GET") != 0 || !upgrade || strcasecmp(upgrade, "websocket") != 0 ||
        !version || strcmp(version, "13") != 0 || !key || strlen(key) != KEY_LENGTH) {
        reply_header(request, "Sec-WebSocket-Version", "13");
        reply_problem(request, 426,
                      "this route is a WebSocket; a proxy in between must pass the Upgrade and "
                      "Connection headers on");
        return false;
    }

    unsigned char digest[20];
    char proof[sodium_base64_ENCODED_LEN(sizeof(digest), sodium_base64_VARIANT_ORIGINAL)];
    char *challenge = xasprintf("%s" HANDSHAKE_GUID, key);
    gnutls_hash_fast(GNUTLS_DIG_SHA1, challenge, strlen(challenge), digest);
    free(challenge);
    sodium_bin2base64(proof, sizeof(proof), digest, sizeof(digest), sodium_base64_VARIANT_ORIGINAL);
    reply_header(request, "Sec-WebSocket-Accept", "%s", proof);
    return true;
}

struct stream *reply_websocket(struct request *request)
{
    static const struct wslay_event_callbacks callbacks = {.recv_callback = read_socket,
                                                           .send_callback = write_socket};
    if (!accept_handshake(request))
        return NULL;

    struct websocket *websocket = xcalloc(1, sizeof(*websocket));
    websocket->stream = (struct stream){
        .transfer = {.tick = keep_alive, .cut = send_close, .free = free_websocket},
        .send = send_message,
        .backlog = count_unsent,
        .end = end_messages,
    };
    websocket->sent_at = real_now();
    wslay_event_context_server_init(&websocket->framing, &callbacks, websocket);
    wslay_event_config_set_max_recv_msg_length(must(websocket->framing), LIMIT_WEBSOCKET_MESSAGE);
    stream_attach(&websocket->stream, request);
    reply_response(request, 101, MHD_create_response_for_upgrade(on_upgraded, websocket));
    return &websocket->stream;
}
