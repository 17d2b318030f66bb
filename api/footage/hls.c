/* HLS of a recorded range. */
#include "storage/export/hls.h"

#include "api/footage/common.h"
#include "api/footage/footage.h"
#include "storage/export/clip.h"
#include "storage/storage.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define LATEST_TIME (INT64_C(1) << 58) /* after the year 9999 */

static char *link_file(void *request, const struct hls_file *file)
{
    char range[96] = "";
    if (file->end)
        snprintf(range, sizeof(range), "&from=%" PRId64 "&until=%" PRId64 "&lead_in=%" PRId64,
                 file->start, file->end, file->lead_in);
    char *target =
        xasprintf("clip.m4s?segment=%" PRId64 "&at=%" PRId64 "&sound=%" PRId64 "&sound_at=%" PRId64
                  "&first=%" PRId64 "&count=%" PRId64 "&time=%" PRId64 "&repeat=%" PRId64 "%s",
                  file->video.id, file->video.start, file->sound.id, file->sound.start, file->first,
                  file->count, file->time, file->repeat_format, range);
    char *link = request_sublink(request, target);
    free(target);
    return link;
}

static bool query_file(struct request *request, struct hls_file *file)
{
    return query_integer(request, "segment", 0, INT64_MAX, &file->video.id) &&
           query_integer(request, "at", -LATEST_TIME, LATEST_TIME, &file->video.start) &&
           query_integer(request, "sound", 0, INT64_MAX, &file->sound.id) &&
           query_integer(request, "sound_at", -LATEST_TIME, LATEST_TIME, &file->sound.start) &&
           query_integer(request, "first", 0, INT32_MAX, &file->first) &&
           query_integer(request, "count", 0, INT32_MAX, &file->count) &&
           query_integer(request, "time", 0, LATEST_TIME, &file->time) &&
           query_integer(request, "from", -LATEST_TIME, LATEST_TIME, &file->start) &&
           query_integer(request, "until", -LATEST_TIME, LATEST_TIME, &file->end) &&
           query_integer(request, "lead_in", 0, 1, &file->lead_in) &&
           query_integer(request, "repeat", 0, 1, &file->repeat_format);
}

void handle_playlist(struct request *request)
{
    struct footage footage;
    if (!open_asked_footage(request, CLIP_LONGEST, &footage))
        return;
    char *playlist;
    struct error err;
    /* Who has only a link may see nothing outside its range. */
    bool exact = request_came_by_link(request);
    int status = hls_write_playlist(&playlist, &footage, exact, link_file, request, &err);
    segments_close(footage.list);
    if (request_check_result(request, status, &err))
        reply_bytes(request, "application/vnd.apple.mpegurl", playlist, strlen(playlist));
    free(playlist);
}

static ssize_t read_body(void *body, int64_t offset, void *buffer, size_t size, struct error *err)
{
    return hls_body_read(body, offset, buffer, size, err);
}

static void close_body(void *body)
{
    hls_body_close(body);
}

void handle_playlist_file(struct request *request)
{
    struct hls_file file = {0};
    if (!query_file(request, &file))
        return;
    struct hls_body *body;
    struct error err;
    int status = hls_body_open(&body, storage_timeline(request_services(request)->storage),
                               request_channel(request), &file, &err);
    if (!request_check_result(request, status, &err))
        return;
    reply_download(request, &(struct download){.content_type = "video/mp4",
                                               .size = hls_body_size(body),
                                               .context = body,
                                               .read = read_body,
                                               .close = close_body});
}
