#include "hw/stream/client/http.h"

#include "hw/stream/demux/demuxer.h"

#include <libavutil/opt.h>
#include <stdlib.h>
#include <string.h>

int http_body_open(struct http_body *body, const char *url, const AVDictionary *options,
                   AVIOInterruptCB interrupt)
{
    AVDictionary *unused = NULL;
    av_dict_copy(&unused, options, 0);
    int status = avio_open2(&body->io, url, AVIO_FLAG_READ, &interrupt, &unused);
    av_dict_free(&unused);
    if (status < 0)
        return status;
    uint8_t *type = NULL;
    av_opt_get(body->io, "mime_type", AV_OPT_SEARCH_CHILDREN, &type);
    body->multipart = type && strcasestr((const char *)type, "multipart/");
    av_free(type);
    body->size = avio_size(body->io);
    return 0;
}

static int begin_chunk(struct http_body *body)
{
    char line[256];
    int status = client_read_line(body->client, line, sizeof(line));
    if (status == 0 && !line[0]) /* the end of the chunk before */
        status = client_read_line(body->client, line, sizeof(line));
    if (status == 0)
        body->left = strtoll(line, NULL, 16);
    return status;
}

static int read_body(void *context, uint8_t *buffer, int room)
{
    struct http_body *body = context;
    struct client *client = body->client;
    int status = body->left == 0 && client->reply.chunked ? begin_chunk(body) : 0;
    const uint8_t *data;
    if (status == 0)
        status = body->left > 0 ? client_peek(client, 1, &data) : AVERROR_EOF;
    if (status != 0)
        return status;
    int size = (int)MIN(MIN(room, body->left), (int64_t)(client->end - client->start));
    memcpy(buffer, data, size);
    client->start += size;
    body->left -= size;
    return size;
}

int http_body_request(struct http_body *body, struct client *client)
{
    int status = client_request(client, "GET", NULL, "Accept: */*\r\n");
    if (status < 0)
        return status;
    const struct camera_reply *reply = &client->reply;
    *body = (struct http_body){.io = demuxer_new_io(read_body, body, false),
                               .multipart = reply->multipart,
                               .size = reply->length,
                               .client = client,
                               .left = reply->chunked ? 0 : INT64_MAX};
    if (!reply->chunked && !reply->multipart && reply->length >= 0)
        body->left = reply->length;
    return 0;
}

void http_body_close(struct http_body *body)
{
    if (body->client)
        demuxer_free_io(&body->io);
    else
        avio_closep(&body->io);
}
