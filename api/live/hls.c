/* Live HLS. A channel's parts are made in memory, once for all players, while any keeps asking. */
#include "api/live/broadcast.h"

#include "api/http/request.h"
#include "api/private.h"
#include "common/timestamp.h"
#include "recorder/reel.h"

#include <event2/buffer.h>
#include <event2/event.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#define SHORTEST_PART  SECOND
#define USUAL_PART     (2 * SECOND) /* after this long a keyframe is asked for */
#define PARTS_LISTED   6
#define PARTS_KEPT     (2 * PARTS_LISTED)
#define IDLE_LIFETIME  (30 * SECOND)
#define FIRST_PATIENCE (15 * SECOND) /* of a request, for the first part */

struct part {
    int64_t utc, duration;
    int64_t first_of_init;   /* the number of the first part with the same init segment */
    int64_t discontinuities; /* changes of init segment, up to and including this part's */
    struct mp4_buffer init, media;
};

struct waiter {
    struct request *request;
    int64_t deadline;
    LIST_ENTRY(waiter) link;
};

struct playlist {
    struct viewer viewer;
    struct event *timer;
    int64_t asked_at;
    LIST_HEAD(, waiter) waiters;

    struct part parts[PARTS_KEPT]; /* by number, round and round */
    int64_t first, next;           /* numbers: of the first part ever, and of the one being made */
    int64_t longest;

    struct mp4_tracks tracks; /* of the part being made */
    struct reel packets;
    int64_t first_of_init, discontinuities;
    int64_t position;    /* where it starts in the stream's time */
    int64_t picture_end; /* the dts at which its last picture nominally ends */
};

static void reply_playlist(struct request *request);

static void wake_waiters(struct playlist *playlist, int64_t due_by)
{
    for (struct waiter *next, *waiter = LIST_FIRST(&playlist->waiters); waiter; waiter = next) {
        next = LIST_NEXT(waiter, link);
        if (waiter->deadline > due_by)
            continue;
        LIST_REMOVE(waiter, link);
        request_wake(waiter->request, LANE_MAIN, reply_playlist);
    }
}

static void clear_part(struct part *part)
{
    mp4_buffer_close(&part->init);
    mp4_buffer_close(&part->media);
}

static void finish_part(struct playlist *playlist, int64_t end)
{
    if (!playlist->packets.count)
        return;
    const struct packet *first = playlist->packets.packets[0];
    struct part *part = &playlist->parts[playlist->next++ % PARTS_KEPT];
    clear_part(part);
    *part = (struct part){.utc = first->utc,
                          .duration = MAX(end - first->dts, MILLISECOND),
                          .first_of_init = playlist->first_of_init,
                          .discontinuities = playlist->discontinuities};
    struct mp4_fragment fragment = {.sequence = (uint32_t)(playlist->next - playlist->first),
                                    .origin = first->dts - playlist->position,
                                    .next_dts = end};
    mp4_write_init(&part->init, &playlist->tracks, NULL);
    mp4_write_fragment(&part->media, &playlist->tracks, &fragment, playlist->packets.packets,
                       playlist->packets.count, NULL);
    reel_clear(&playlist->packets);
    playlist->position += part->duration;
    playlist->longest = MAX(playlist->longest, part->duration);
    wake_waiters(playlist, INT64_MAX);
}

static void start(struct viewer *viewer)
{
    struct playlist *playlist = (struct playlist *)viewer;
    finish_part(playlist, playlist->picture_end);
    tracks_set(&playlist->tracks, viewer->tracks);
    playlist->discontinuities += playlist->next > playlist->first;
    playlist->first_of_init = playlist->next;
}

static void take(struct viewer *viewer, struct packet *packet)
{
    struct playlist *playlist = (struct playlist *)viewer;
    if (packet_is_video(packet) && playlist->packets.count) {
        int64_t length = packet->dts - playlist->packets.packets[0]->dts;
        bool broken =
            llabs(packet->dts - playlist->picture_end) > LIVE_LONGEST_PAUSE || length <= 0;
        if (packet->key && (broken || length >= SHORTEST_PART))
            finish_part(playlist, broken ? playlist->picture_end : packet->dts);
        else if (length >= (playlist->next == playlist->first ? SHORTEST_PART : USUAL_PART))
            viewer_request_keyframe(viewer);
    }
    if (packet_is_video(packet))
        playlist->picture_end = packet->dts + packet->duration;
    reel_add(&playlist->packets, packet);
}

static void end(struct viewer *viewer)
{
    struct playlist *playlist = (struct playlist *)viewer;
    wake_waiters(playlist, INT64_MAX);
    for (int i = 0; i < PARTS_KEPT; i++)
        clear_part(&playlist->parts[i]);
    reel_clear(&playlist->packets);
    tracks_set(&playlist->tracks, (struct mp4_tracks){0});
    event_free(playlist->timer);
    free(playlist);
}

static const struct viewer_ops ops = {start, take, end};

static void on_timer(evutil_socket_t fd UNUSED, short what UNUSED, void *context)
{
    struct playlist *playlist = context;
    int64_t now = clock_now(&system_clock);
    wake_waiters(playlist, now);
    if (now - playlist->asked_at > IDLE_LIFETIME) {
        viewer_leave(&playlist->viewer);
        end(&playlist->viewer);
    }
}

static struct playlist *find_playlist(struct request *request)
{
    struct channel *channel =
        recorder_find_channel(request_services(request)->recorder, request_channel(request));
    return (struct playlist *)viewer_find(request->api->live, channel, &ops);
}

static struct playlist *start_playlist(struct request *request)
{
    struct playlist *playlist = xcalloc(1, sizeof(*playlist));
    playlist->viewer = (struct viewer){.ops = &ops, .wants_sound = true};
    /* Above those of any earlier playlist, for a player that has lived through a restart. */
    playlist->first = playlist->next = MAX(request_now(request) / SHORTEST_PART, 0);
    playlist->longest = USUAL_PART;
    playlist->timer =
        must(event_new(request_services(request)->loop, -1, EV_PERSIST, on_timer, playlist));
    event_add(playlist->timer, &(struct timeval){.tv_sec = 1});
    viewer_join(&playlist->viewer, request->api->live, request_path_channel(request));
    return playlist;
}

static char *link_to(const struct request *request, const char *file, int64_t number)
{
    char target[64];
    snprintf(target, sizeof(target), "live/%s?n=%" PRId64, file, number);
    return request_sublink(request, target);
}

static void list_part(struct evbuffer *out, const struct request *request, const struct part *part,
                      int64_t number, bool is_first)
{
    if (!is_first && part->first_of_init == number)
        evbuffer_add_printf(out, "#EXT-X-DISCONTINUITY\n");
    char *init = link_to(request, "init.mp4", part->first_of_init);
    char *media = link_to(request, "part.m4s", number);
    if (is_first || part->first_of_init == number)
        evbuffer_add_printf(out, "#EXT-X-MAP:URI=\"%s\"\n", init);
    evbuffer_add_printf(out, "#EXT-X-PROGRAM-DATE-TIME:%s\n#EXTINF:%.3f,\n%s\n",
                        timestamp_format(part->utc).text, (double)part->duration / SECOND, media);
    free(init);
    free(media);
}

static void reply_playlist(struct request *request)
{
    const struct playlist *playlist = find_playlist(request);
    if (!playlist || playlist->next == playlist->first) {
        reply_problem(request, 503, "channel %s gives no pictures just now",
                      request_channel(request));
        return;
    }
    int64_t first = MAX(playlist->first, playlist->next - PARTS_LISTED);
    struct evbuffer *out = must(evbuffer_new());
    evbuffer_add_printf(out,
                        "#EXTM3U\n#EXT-X-VERSION:6\n#EXT-X-INDEPENDENT-SEGMENTS\n"
                        "#EXT-X-TARGETDURATION:%" PRId64 "\n#EXT-X-MEDIA-SEQUENCE:%" PRId64 "\n"
                        "#EXT-X-DISCONTINUITY-SEQUENCE:%" PRId64 "\n",
                        (playlist->longest + SECOND / 2) / SECOND, first,
                        playlist->parts[first % PARTS_KEPT].discontinuities);
    for (int64_t number = first; number < playlist->next; number++)
        list_part(out, request, &playlist->parts[number % PARTS_KEPT], number, number == first);
    reply_bytes(request, "application/vnd.apple.mpegurl", evbuffer_pullup(out, -1),
                evbuffer_get_length(out));
    evbuffer_free(out);
}

void handle_live_playlist(struct request *request)
{
    struct playlist *playlist = find_playlist(request);
    if (!playlist)
        playlist = start_playlist(request);
    playlist->asked_at = clock_now(&system_clock);
    if (playlist->next > playlist->first) {
        reply_playlist(request);
        return;
    }
    struct waiter *waiter = request_scratch(request, sizeof(*waiter), NULL);
    *waiter = (struct waiter){.request = request, .deadline = playlist->asked_at + FIRST_PATIENCE};
    LIST_INSERT_HEAD(&playlist->waiters, waiter, link);
    request_park(request);
}

static void reply_part(struct request *request, bool init)
{
    int64_t wanted = -1;
    if (!query_integer(request, "n", 0, INT64_MAX, &wanted))
        return;
    const struct playlist *playlist = find_playlist(request);
    int64_t oldest = playlist ? MAX(playlist->first, playlist->next - PARTS_KEPT) : 0;
    for (int64_t number = oldest; playlist && number < playlist->next; number++) {
        const struct part *part = &playlist->parts[number % PARTS_KEPT];
        const struct mp4_buffer *bytes = init ? &part->init : &part->media;
        if ((init ? part->first_of_init : number) == wanted) {
            reply_bytes(request, "video/mp4", bytes->data, bytes->size);
            return;
        }
    }
    reply_problem(request, 404, "that part is not in the live playlist any more");
}

void handle_live_init(struct request *request)
{
    reply_part(request, true);
}

void handle_live_part(struct request *request)
{
    reply_part(request, false);
}
