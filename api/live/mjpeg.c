/* Live motion JPEG. Viewers who ask for the same size and rate share one feed, and its encoding. */
#include "api/live/live.h"

#include "api/handler/call.h"
#include "api/handler/limits.h"
#include "api/http/stream.h"
#include "media/encode/jpeg.h"
#include "recorder/recorder.h"

#include <event2/event.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BOUNDARY     "frame"
#define DEFAULT_RATE 5
#define SLOWEST_RATE 0.1
#define FASTEST_RATE 30

struct mjpeg_viewer {
    struct mjpeg_feed *feed;
    struct stream *stream;
    LIST_ENTRY(mjpeg_viewer) link;
};

struct mjpeg_feed {
    struct api *api; /* not to be used once the last viewer has left */
    char channel[ID_SIZE];
    int64_t width, interval;
    LIST_HEAD(, mjpeg_viewer) viewers;
    LIST_ENTRY(mjpeg_feed) link;
    struct event *timer;

    bool busy; /* a picture is on its way, and the feed must wait for it */
    struct job job;
    AVFrame *picture;
    AVPacket *jpeg;
};

/* The boundary goes after each picture, because that is when a browser shows it. */
static void send_picture(struct stream *stream, const AVPacket *jpeg)
{
    static const char tail[] = "\r\n--" BOUNDARY "\r\n";
    char head[80];
    int size = snprintf(head, sizeof(head),
                        "Content-Type: image/jpeg\r\nContent-Length: %d\r\n\r\n", jpeg->size);
    stream->send(stream, MESSAGE_BINARY, head, size);
    stream->send(stream, MESSAGE_BINARY, jpeg->data, jpeg->size);
    stream->send(stream, MESSAGE_BINARY, tail, strlen(tail));
}

static void share_picture(void *context)
{
    struct mjpeg_feed *feed = context;
    struct mjpeg_viewer *viewer;
    LIST_FOREACH (viewer, &feed->viewers, link)
        if (feed->jpeg && viewer->stream->backlog(viewer->stream) < (size_t)feed->jpeg->size / 2)
            send_picture(viewer->stream, feed->jpeg);
    av_frame_free(&feed->picture);
    av_packet_free(&feed->jpeg);
    feed->busy = false;
    if (LIST_EMPTY(&feed->viewers))
        free(feed);
}

static void encode_picture(void *context)
{
    struct mjpeg_feed *feed = context;
    if (jpeg_encode(feed->picture, (int)feed->width, &feed->jpeg, NULL) < 0)
        feed->jpeg = NULL;
}

static void on_picture(void *context, AVFrame *picture)
{
    struct mjpeg_feed *feed = context;
    feed->picture = picture;
    feed->job = (struct job){.context = feed, .run = encode_picture, .done = share_picture};
    if (!picture || LIST_EMPTY(&feed->viewers) ||
        !jobs_submit(feed->api->http->jobs, LANE_MEDIA, &feed->job))
        share_picture(feed);
}

static void on_timer(evutil_socket_t fd UNUSED, short what UNUSED, void *context)
{
    struct mjpeg_feed *feed = context;
    struct channel *channel = recorder_find_channel(feed->api->services.recorder, feed->channel);
    struct mjpeg_viewer *viewer;
    if (!channel) {
        LIST_FOREACH (viewer, &feed->viewers, link)
            viewer->stream->end(viewer->stream);
    } else if (!feed->busy) {
        feed->busy = true;
        channel_request_snapshot(channel, on_picture, feed);
    }
}

static struct mjpeg_feed *find_feed(struct api *api, const char *channel, int64_t width,
                                    int64_t interval)
{
    struct mjpeg_feed *feed;
    LIST_FOREACH (feed, &api->mjpeg_feeds, link)
        if (!strcmp(feed->channel, channel) && feed->width == width && feed->interval == interval)
            return feed;

    feed = xcalloc(1, sizeof(*feed));
    *feed = (struct mjpeg_feed){.api = api, .width = width, .interval = interval};
    TEXT_COPY(feed->channel, channel);
    feed->timer = must(event_new(api->services.loop, -1, EV_PERSIST, on_timer, feed));
    event_add(feed->timer,
              &(struct timeval){.tv_sec = interval / SECOND, .tv_usec = interval % SECOND});
    LIST_INSERT_HEAD(&api->mjpeg_feeds, feed, link);
    on_timer(-1, 0, feed);
    return feed;
}

static void release_viewer(void *scratch)
{
    struct mjpeg_viewer *viewer = scratch;
    struct mjpeg_feed *feed = viewer->feed;
    LIST_REMOVE(viewer, link);
    if (!LIST_EMPTY(&feed->viewers))
        return;
    LIST_REMOVE(feed, link);
    event_free(feed->timer);
    if (!feed->busy)
        free(feed);
}

void handle_live_mjpeg(struct request *request)
{
    static const char opening[] = "--" BOUNDARY "\r\n";
    int64_t width = 0;
    double rate = DEFAULT_RATE;
    if (!query_integer(request, "width", LIMIT_NARROWEST, PICTURE_MAX_SIDE, &width) ||
        !query_number(request, "fps", SLOWEST_RATE, FASTEST_RATE, &rate))
        return;
    struct mjpeg_viewer *viewer = request_scratch(request, sizeof(*viewer), release_viewer);
    viewer->stream = reply_stream(request, "multipart/x-mixed-replace;boundary=" BOUNDARY);
    viewer->stream->send(viewer->stream, MESSAGE_BINARY, opening, strlen(opening));
    viewer->feed =
        find_feed(api_of(request), request_channel(request), width, (int64_t)(SECOND / rate));
    LIST_INSERT_HEAD(&viewer->feed->viewers, viewer, link);
}
