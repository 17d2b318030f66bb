/*
 * All that a route's handler sees of HTTP.
 *
 * A handler is called once the request is complete and permitted: the caller is known, has the
 * route's role, and may see the channel that the path names, which exists. It runs on the lane that
 * its row in api/routes.c names, and before it returns it either replies, once, or passes the
 * request on with request_continue(). One thread at a time has the request. Nothing is sent, and
 * the next step does not start, until the handler has returned.
 *
 *     void handle_example(struct request *request)
 *     {
 *         int64_t start, end;
 *         if (!query_range(request, DAY, &start, &end))
 *             return;
 *         ...
 *         reply_json(request, 200, json_pack("{s:o}", "start", json_time(start)));
 *     }
 */
#pragma once

#include "api/api.h"
#include "api/http/lanes.h"
#include "common/json.h"

#include <sys/types.h>

struct request;

typedef void handler_fn(struct request *request);

/* Runs next on another lane. If that lane's queue is full, the reply is 503 instead. */
void request_continue(struct request *request, enum lane lane, handler_fn *next);

/*
 * Zeroed memory that the steps of one request share: every call gives the same block. When the
 * request ends, however it ends, release (or NULL) is called on the main thread and the block
 * freed.
 */
void *request_scratch(struct request *request, size_t size, void (*release)(void *scratch));

/* What was asked. Everything returned lives as long as the request. */

const struct api_services *request_services(const struct request *request);
/* The date, on the scale of the footage. */
int64_t request_now(const struct request *request);
/* The part of the path that stands for {name} in the route. */
const char *request_parameter(const struct request *request, const char *name);
/* The {id} of a route under /channels/. */
const char *request_channel(const struct request *request);
/* The JSON object that a POST, PUT or PATCH carried; empty if it had no body. */
json_t *request_body(const struct request *request);
/* The name of the user or token. */
const char *request_caller(const struct request *request);
/* For a channel that is named elsewhere than in the path. It says nothing of whether it exists. */
bool request_may_see(const struct request *request, const char *channel);

/*
 * For a playlist: target, which is relative to the request's own path ("part.m4s?n=3", with no
 * ".."), signed if the request itself came by a signed link. The caller frees it.
 */
char *request_sublink(const struct request *request, const char *target);

/* Adds an entry to the audit log if the reply is a success. action is a literal: "export.clip". */
void request_audit(struct request *request, const char *action, const char *format, ...)
    PRINTF_LIKE(3, 4);

/*
 * Query parameters. An absent one leaves *value as it is. On a bad one these reply 400, naming it,
 * and return false.
 */

/* NULL if it is absent or empty. */
const char *query_text(const struct request *request, const char *name);
bool query_time(struct request *request, const char *name, int64_t *value);
bool query_integer(struct request *request, const char *name, int64_t min, int64_t max,
                   int64_t *value);
bool query_number(struct request *request, const char *name, double min, double max, double *value);
bool query_boolean(struct request *request, const char *name, bool *value);
/* start and end, in order. One that is absent is INT64_MIN or INT64_MAX. */
bool query_open_range(struct request *request, int64_t *start, int64_t *end);
/* start and end, both required, in order, and at most longest apart. */
bool query_range(struct request *request, int64_t longest, int64_t *start, int64_t *end);

/* Members of the body, likewise. One that is null counts as absent. */

/* Refuses any member that is not among names, which end with NULL. */
bool body_allow(struct request *request, const char *const *names);
/* Refuses a body that lacks one of names. */
bool body_require(struct request *request, const char *const *names);
/* Of at most longest bytes. */
bool body_text(struct request *request, const char *name, size_t longest, const char **value);
bool body_time(struct request *request, const char *name, int64_t *value);
/* A number of seconds, as a duration. */
bool body_seconds(struct request *request, const char *name, int64_t shortest, int64_t longest,
                  int64_t *value);

#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

/* The {id} of a route whose things are numbered. Replies 404 if it is no number. */
bool request_number(struct request *request, int64_t *id);

/* Replies. */

/* Takes the reference to body. */
void reply_json(struct request *request, int status, json_t *body);
/* 204. */
void reply_empty(struct request *request);
/* 200, with a copy of data. */
void reply_bytes(struct request *request, const char *content_type, const void *data, size_t size);
/* An RFC 9457 problem document; the text is its detail. */
void reply_problem(struct request *request, int status, const char *format, ...) PRINTF_LIKE(3, 4);
/*
 * The problem that a negative errno stands for: EINVAL, ERANGE and E2BIG 400; EACCES and EPERM 403;
 * ENOENT and ENODATA 404; EEXIST and EBUSY 409; ENOTSUP 422; ENOBUFS 429; EAGAIN, ENODEV and
 * ETIMEDOUT 503; anything else 500. On LANE_FOOTAGE, EREMOTE runs the step again on LANE_ARCHIVE.
 */
void reply_error(struct request *request, int code, const struct error *err);
/* Adds a member to the problem document just made, taking the reference to value. */
void reply_problem_member(struct request *request, const char *name, json_t *value);
/* Adds a header to the reply, before or after it is made. Cache-Control is no-store unless set. */
void reply_header(struct request *request, const char *name, const char *format, ...)
    PRINTF_LIKE(3, 4);

#define DOWNLOAD_UNKNOWN_SIZE INT64_C(-1)

/* A body that is read piece by piece as the client takes it. The texts are copied. */
struct download {
    const char *content_type;
    const char *filename; /* what to save it as, or NULL */
    bool attachment;      /* a browser should save it rather than show it */
    const char *etag;     /* letters, digits and '-' that change when the bytes do; or NULL */
    int64_t size;         /* byte ranges need both an etag and a known size */
    void *context;
    /*
     * Fills in 1 to size bytes from offset and returns how many; 0 ends a body of unknown size.
     * It runs on LANE_FOOTAGE, one call at a time. Each call starts where the last ended; the first
     * starts anywhere. After -EREMOTE, the call is repeated on LANE_ARCHIVE. Any other failure is
     * logged and cuts the connection.
     */
    ssize_t (*read)(void *context, int64_t offset, void *buffer, size_t size, struct error *err);
    /* Called exactly once, on any thread, whether or not anything was read. */
    void (*close)(void *context);
};

/* Sends download, which it now owns, and sees to HEAD, Range, If-Range and If-None-Match. */
void reply_download(struct request *request, const struct download *download);
