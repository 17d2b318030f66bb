/* Sends a body that a worker reads, one buffer at a time, as fast as the client takes it. */
#include "api/http/range.h"
#include "api/http/server.h"
#include "common/log.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define BUFFER_SIZE (256 * 1024)
#define BLOCK_SIZE  (64 * 1024)

struct sender {
    struct transfer transfer;
    struct request *request;
    struct download source;
    int64_t offset, end; /* of what is still to be read */
    struct job job;
    bool reading; /* while set, a worker owns the fields below */
    bool remote;  /* the next read has to wait for the archive */
    bool finished, failed;
    char *buffer;
    size_t filled, sent;
};

static void fill_buffer(void *context)
{
    struct sender *sender = context;
    if (!sender->buffer)
        sender->buffer = must(malloc(BUFFER_SIZE));
    struct error err = {"it ended early"};
    ssize_t size = sender->source.read(sender->source.context, sender->offset, sender->buffer,
                                       MIN(BUFFER_SIZE, sender->end - sender->offset), &err);
    sender->finished = size == 0 && sender->source.size == DOWNLOAD_UNKNOWN_SIZE;
    sender->remote = size == -EREMOTE;
    sender->failed = size <= 0 && !sender->finished && !sender->remote;
    if (sender->failed)
        log_warning("cannot send %s: %s", sender->request->path, err.message);
    sender->filled = MAX(size, 0);
    sender->sent = 0;
    sender->offset += sender->filled;
}

static void buffer_filled(void *context)
{
    struct sender *sender = context;
    sender->reading = false;
    if (sender->request->connection)
        connection_resume(sender->request->connection);
    request_release(sender->request);
}

static bool start_reading(struct sender *sender)
{
    sender->job = (struct job){.context = sender, .run = fill_buffer, .done = buffer_filled};
    enum lane lane = sender->remote ? LANE_ARCHIVE : LANE_FOOTAGE;
    sender->reading = jobs_submit(sender->request->http->jobs, lane, &sender->job);
    if (sender->reading)
        request_retain(sender->request);
    return sender->reading;
}

static ssize_t give_bytes(void *context, uint64_t position UNUSED, char *out, size_t room)
{
    struct sender *sender = context;
    struct connection *connection = sender->request->connection;
    if (connection->cut || (!sender->reading && sender->failed))
        return MHD_CONTENT_READER_END_WITH_ERROR;
    if (!sender->reading && sender->finished)
        return MHD_CONTENT_READER_END_OF_STREAM;
    if (!sender->reading && sender->sent < sender->filled) {
        size_t size = MIN(room, sender->filled - sender->sent);
        memcpy(out, sender->buffer + sender->sent, size);
        sender->sent += size;
        return size;
    }
    if (!sender->reading && !start_reading(sender))
        return MHD_CONTENT_READER_END_WITH_ERROR;
    connection_suspend(connection);
    return 0;
}

static void free_sender(struct transfer *transfer)
{
    struct sender *sender = (struct sender *)transfer;
    sender->source.close(sender->source.context);
    free(sender->buffer);
    free(sender);
}

static void name_file(struct request *request, const struct download *download)
{
    char name[200];
    TEXT_COPY(name, download->filename);
    for (char *c = name; *c; c++)
        if (!isalnum((unsigned char)*c) && !strchr("-_.+", *c))
            *c = '_';
    reply_header(request, "Content-Disposition", "%s; filename=\"%s\"",
                 download->attachment ? "attachment" : "inline", name);
}

static struct byte_range asked_range(const struct request *request, const struct download *download)
{
    if (download->size == DOWNLOAD_UNKNOWN_SIZE)
        return (struct byte_range){RANGE_WHOLE, 0, INT64_MAX};
    if (!download->etag)
        return range_parse(NULL, download->size);
    const char *version = request_header(request, "If-Range");
    bool same = !version || strcmp(version, fields_find(&request->reply.headers, "ETag")) == 0;
    return range_parse(same ? request_header(request, "Range") : NULL, download->size);
}

void reply_download(struct request *request, const struct download *download)
{
    struct sender *sender = xcalloc(1, sizeof(*sender));
    *sender =
        (struct sender){.transfer.free = free_sender, .request = request, .source = *download};
    request->transfer = &sender->transfer;
    if (download->etag && reply_if_unchanged(request, download->etag, download->size))
        return;

    struct byte_range range = asked_range(request, download);
    if (range.kind == RANGE_UNSATISFIABLE) {
        reply_header(request, "Content-Range", "bytes */%" PRId64, download->size);
        reply_problem(request, 416, "the range lies outside the file's %" PRId64 " bytes",
                      download->size);
        return;
    }
    if (range.kind == RANGE_PART)
        reply_header(request, "Content-Range", "bytes %" PRId64 "-%" PRId64 "/%" PRId64,
                     range.start, range.end - 1, download->size);
    bool sized = download->size != DOWNLOAD_UNKNOWN_SIZE;
    reply_header(request, "Accept-Ranges", sized && download->etag ? "bytes" : "none");
    reply_header(request, "Content-Type", "%s", download->content_type);
    if (download->filename)
        name_file(request, download);

    sender->offset = range.start;
    sender->end = range.end;
    uint64_t size = sized ? (uint64_t)(range.end - range.start) : MHD_SIZE_UNKNOWN;
    reply_response(request, range.kind == RANGE_PART ? 206 : 200,
                   MHD_create_response_from_callback(size, BLOCK_SIZE, give_bytes, sender, NULL));
}
