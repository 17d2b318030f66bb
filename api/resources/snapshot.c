/* A channel's present picture. */
#include "api/resources/resources.h"

#include "api/footage/footage.h"
#include "api/handler/limits.h"
#include "media/encode/jpeg.h"
#include "recorder/channel.h"

struct snapshot {
    int64_t width;
    AVFrame *picture;
};

static void release_snapshot(void *scratch)
{
    av_frame_free(&((struct snapshot *)scratch)->picture);
}

static struct snapshot *snapshot_of(struct request *request)
{
    return request_scratch(request, sizeof(struct snapshot), release_snapshot);
}

static void encode(struct request *request)
{
    struct snapshot *snapshot = snapshot_of(request);
    if (!snapshot->picture) {
        reply_problem(request, 503, "channel %s has no picture just now, as it has no signal",
                      request_channel(request));
        return;
    }
    struct error err;
    AVPacket *jpeg;
    int result = jpeg_encode(snapshot->picture, (int)snapshot->width, &jpeg, &err);
    if (!request_check_result(request, result, &err))
        return;
    reply_bytes(request, "image/jpeg", jpeg->data, jpeg->size);
    av_packet_free(&jpeg);
}

static void on_picture(void *request, AVFrame *picture)
{
    snapshot_of(request)->picture = picture;
    request_wake(request, LANE_MEDIA, encode);
}

void handle_snapshot(struct request *request)
{
    if (query_text(request, "at")) {
        request_continue(request, LANE_FOOTAGE, handle_recorded_snapshot);
        return;
    }
    struct channel *channel = request_path_channel(request);
    if (!channel || !query_integer(request, "width", LIMIT_NARROWEST, PICTURE_MAX_SIDE,
                                   &snapshot_of(request)->width))
        return;
    request_park(request);
    channel_request_snapshot(channel, on_picture, request);
}
