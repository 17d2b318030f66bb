/* The ways to answer a request. Nothing is sent until the step that replies has returned. */
#pragma once

#include "common/error.h"
#include "common/json.h"

#include <microhttpd.h>
#include <sys/types.h>

struct request;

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
/* Unless result is 0 or more, replies with that error and returns false. */
static inline bool request_check_result(struct request *request, int result,
                                        const struct error *err)
{
    if (result < 0)
        reply_error(request, result, err);
    return result >= 0;
}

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

/* Takes response, whose headers are still to be added. */
void reply_response(struct request *request, int status, struct MHD_Response *response);
/* Sets the ETag, and replies 304 if the client has that version. Returns whether it did. */
bool reply_if_unchanged(struct request *request, const char *etag, uint64_t body_size);
/* For the server. */
enum MHD_Result reply_send(struct request *request);
