/*
 * A request, from its first line until its reply has gone. It keeps copies of all that was asked,
 * so that a worker can finish with it after the client has left.
 */
#pragma once

#include "api/auth/credential.h"
#include "api/cookie.h"
#include "api/http/site.h"
#include "storage/state/audit.h"

#include <microhttpd.h>
#include <sys/queue.h>

/* Names and values, in the order given. Zero it to start. */
struct fields {
    struct field {
        char *name, *value;
    } * items;
    size_t count;
};

void fields_add(struct fields *fields, const char *name, const char *value);
void fields_free(struct fields *fields);
/* The first value of that name, whatever its letter case; or NULL. */
const char *fields_find(const struct fields *fields, const char *name);

/* A body that is still being made while it is sent. Only free is required. Main thread only. */
struct transfer {
    void (*tick)(struct transfer *transfer, int64_t now); /* once a second */
    void (*cut)(struct transfer *transfer);               /* the connection is being dropped */
    void (*free)(struct transfer *transfer);
    bool endless;
};

struct reply {
    int status; /* 0 until there is a reply */
    struct fields headers;
    json_t *json; /* the body, unless that is in response */
    struct MHD_Response *response;
};

struct request {
    struct api *api;
    uint64_t serial;

    /* For the main thread alone. */
    unsigned references;
    struct connection *connection; /* NULL once the client has gone */
    bool answered;                 /* no worker will touch it again */
    const char *cut_reason;
    LIST_ENTRY(request) link;

    char *target; /* as it was sent */
    char *method, *path;
    struct fields headers, query, parameters;
    char *upload;
    size_t upload_size;
    json_t *body;

    const struct route *route;
    struct site site;
    struct cookies cookies;
    struct credential credential;
    bool identified;
    struct account account;

    handler_fn *step, *next; /* the one that is running, or ran last, and the one after it */
    enum lane lane;
    bool parked;
    struct job job;
    void *scratch;
    void (*release)(void *scratch);

    struct audit_entry *audit;
    bool audit_failure; /* it is logged whatever the reply */
    struct reply reply;
    struct transfer *transfer;
};

/* The connection holds the first reference, until it detaches. */
struct request *request_new(struct api *api, struct connection *connection, const char *target);
void request_detach(struct request *request);
/* For a job that uses the request once it has been answered. */
void request_retain(struct request *request);
void request_release(struct request *request);

/* Takes a complete request through the gate to its handler, unless it has a reply already. */
void request_start(struct request *request);

/*
 * A handler on LANE_MAIN that has to wait for the loop parks its request, and must wake it, once,
 * after it has returned. If the client has gone meanwhile, next is not called.
 */
void request_park(struct request *request);
void request_wake(struct request *request, enum lane lane, handler_fn *next);

const char *request_header(const struct request *request, const char *name);
bool request_is_admin(const struct request *request);
/* Whether the caller is a viewer of only some channels. */
bool request_is_limited(const struct request *request);
/* Replies 403 and returns false unless the caller may see the channel. */
bool request_check_channel(struct request *request, const char *channel);
/* On LANE_MAIN: the channel, if the caller may see it and it exists. Else it replies: NULL. */
struct channel *request_find_channel(struct request *request, const char *id);
/* For one that has left the config: replies 404 unless it has footage. May block. */
bool request_check_former_channel(struct request *request, const char *id);
/* In a route's first step on LANE_MAIN: the channel that the path names, which exists. */
struct channel *request_path_channel(struct request *request);

/* Takes response, whose headers are still to be added. */
void reply_response(struct request *request, int status, struct MHD_Response *response);
/* Sets the ETag, and replies 304 if the client has that version. Returns whether it did. */
bool reply_if_unchanged(struct request *request, const char *etag, uint64_t body_size);
enum MHD_Result reply_send(struct request *request);
