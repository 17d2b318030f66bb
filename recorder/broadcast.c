#include "recorder/broadcast.h"

#include "recorder/packet_buffer.h"

#include <stdlib.h>

/* How long the first picture waits to learn the format of the sound that the channel has. */
#define SOUND_TIMEOUT (400 * MILLISECOND)

struct broadcast {
    struct channel *channel;
    LIST_HEAD(, viewer) viewers;
    struct packet_buffer since_keyframe;
    uint64_t keyframes;
    struct mp4_tracks tracks;
    int64_t packet_at, sound_at; /* the dts of the last of each */
    int64_t sound_deadline;
    LIST_ENTRY(broadcast) link;
};

struct broadcasts {
    struct recorder_listener listener;
    LIST_HEAD(, broadcast) list; /* one for each channel that has viewers */
};

static struct broadcast *find(const struct broadcasts *all, const struct channel *channel)
{
    struct broadcast *broadcast;
    LIST_FOREACH (broadcast, &all->list, link)
        if (broadcast->channel == channel)
            return broadcast;
    return NULL;
}

static void set_format(struct track_format **slot, struct track_format *format)
{
    if (*slot == format)
        return;
    track_format_unref(slot);
    *slot = format ? track_format_ref(format) : NULL;
}

void tracks_set(struct mp4_tracks *tracks, struct mp4_tracks to)
{
    set_format(&tracks->video, to.video);
    set_format(&tracks->audio, to.audio);
}

static struct mp4_tracks tracks_for(const struct viewer *viewer)
{
    const struct mp4_tracks *all = &viewer->broadcast->tracks;
    return (struct mp4_tracks){.video = all->video,
                               .audio = viewer->wants_sound ? all->audio : NULL};
}

static bool has_other_tracks(const struct viewer *viewer)
{
    struct mp4_tracks now = tracks_for(viewer);
    return !track_format_equal(viewer->tracks.video, now.video) ||
           !track_format_equal(viewer->tracks.audio, now.audio);
}

static void pass_on(struct viewer *viewer, struct packet *packet)
{
    if (viewer->state == VIEWER_PLAYING && (packet_is_video(packet) || viewer->tracks.audio))
        viewer->ops->take(viewer, packet);
}

static void try_to_start(struct viewer *viewer)
{
    const struct broadcast *broadcast = viewer->broadcast;
    bool sound_unknown =
        viewer->wants_sound && !broadcast->tracks.audio && real_now() < broadcast->sound_deadline;
    if (!broadcast->since_keyframe.list.count || broadcast->keyframes < viewer->awaited_keyframe ||
        sound_unknown)
        return;
    viewer->state = VIEWER_PLAYING;
    if (has_other_tracks(viewer)) {
        tracks_set(&viewer->tracks, tracks_for(viewer));
        viewer->ops->start(viewer);
    }
    for (size_t i = 0; i < broadcast->since_keyframe.list.count; i++)
        pass_on(viewer, broadcast->since_keyframe.list.packets[i]);
}

static void follow_stream(struct broadcast *broadcast, struct packet *packet)
{
    if (!packet_is_video(packet)) {
        set_format(&broadcast->tracks.audio, packet->format);
        broadcast->sound_at = packet->dts;
    } else if (packet->key) {
        set_format(&broadcast->tracks.video, packet->format);
        packet_buffer_clear(&broadcast->since_keyframe);
        broadcast->keyframes++;
    }
    packet_buffer_add(&broadcast->since_keyframe, packet);

    /* A player stalls on a track that has fallen silent, so it must be told that it is gone. */
    bool paused = packet->dts - broadcast->packet_at > LIVE_LONGEST_PAUSE;
    if (paused)
        broadcast->sound_at = packet->dts;
    else if (packet->dts - broadcast->sound_at > 2 * LIVE_LONGEST_PAUSE)
        set_format(&broadcast->tracks.audio, NULL);
    broadcast->packet_at = packet->dts;
}

static void on_packet(void *all, struct channel *channel, struct packet *packet)
{
    struct broadcast *broadcast = find(all, channel);
    if (!broadcast)
        return;
    follow_stream(broadcast, packet);

    struct viewer *viewer;
    LIST_FOREACH (viewer, &broadcast->viewers, link) {
        if (viewer->state == VIEWER_PLAYING && has_other_tracks(viewer)) {
            viewer->state = VIEWER_WAITING;
            if (!packet_is_keyframe(packet))
                viewer_resume(viewer);
        }
        if (viewer->state == VIEWER_WAITING)
            try_to_start(viewer);
        else
            pass_on(viewer, packet);
    }
}

/* The broadcast goes when its last viewer leaves. */
static void on_channel_closing(void *all, struct channel *channel)
{
    struct broadcast *broadcast;
    while ((broadcast = find(all, channel))) {
        struct viewer *viewer = LIST_FIRST(&broadcast->viewers);
        viewer_leave(viewer);
        viewer->ops->end(viewer);
    }
}

void viewer_join(struct viewer *viewer, struct broadcasts *all, struct channel *channel)
{
    struct channel_status status;
    channel_read_status(channel, &status);
    struct broadcast *broadcast = find(all, channel);
    bool first = !broadcast;
    if (first) {
        broadcast = xcalloc(1, sizeof(*broadcast));
        broadcast->channel = channel;
        broadcast->sound_deadline = status.sound ? real_now() + SOUND_TIMEOUT : 0;
        LIST_INSERT_HEAD(&all->list, broadcast, link);
        channel_watch(channel);
    }
    viewer->broadcast = broadcast;
    LIST_INSERT_HEAD(&broadcast->viewers, viewer, link);
    /* A network camera cannot be asked for a keyframe, so its last one has to do. */
    if (!first && !status.passthrough)
        viewer_resume(viewer);
}

void viewer_leave(struct viewer *viewer)
{
    struct broadcast *broadcast = viewer->broadcast;
    if (!broadcast)
        return;
    viewer->broadcast = NULL;
    LIST_REMOVE(viewer, link);
    tracks_set(&viewer->tracks, (struct mp4_tracks){0});
    if (!LIST_EMPTY(&broadcast->viewers))
        return;
    channel_unwatch(broadcast->channel);
    LIST_REMOVE(broadcast, link);
    tracks_set(&broadcast->tracks, (struct mp4_tracks){0});
    packet_buffer_clear(&broadcast->since_keyframe);
    free(broadcast);
}

struct viewer *viewer_find(const struct broadcasts *all, const struct channel *channel,
                           const struct viewer_ops *ops)
{
    struct broadcast *broadcast = find(all, channel);
    struct viewer *viewer = broadcast ? LIST_FIRST(&broadcast->viewers) : NULL;
    while (viewer && viewer->ops != ops)
        viewer = LIST_NEXT(viewer, link);
    return viewer;
}

void viewer_pause(struct viewer *viewer)
{
    viewer->state = VIEWER_PAUSED;
}

void viewer_resume(struct viewer *viewer)
{
    viewer->state = VIEWER_WAITING;
    viewer->awaited_keyframe = viewer->broadcast->keyframes + 1;
    viewer_request_keyframe(viewer);
}

void viewer_request_keyframe(struct viewer *viewer)
{
    channel_request_keyframe(viewer->broadcast->channel);
}

int broadcasts_count_viewers(const struct broadcasts *all, const struct channel *channel)
{
    struct broadcast *broadcast = find(all, channel);
    int count = 0;
    for (struct viewer *viewer = broadcast ? LIST_FIRST(&broadcast->viewers) : NULL; viewer;
         viewer = LIST_NEXT(viewer, link))
        count++;
    return count;
}

struct broadcasts *broadcasts_new(struct recorder *recorder)
{
    struct broadcasts *all = xcalloc(1, sizeof(*all));
    all->listener = (struct recorder_listener){
        .context = all, .packet = on_packet, .channel_closing = on_channel_closing};
    recorder_listen(recorder, &all->listener);
    return all;
}

void broadcasts_free(struct broadcasts *all)
{
    while (!LIST_EMPTY(&all->list))
        on_channel_closing(all, LIST_FIRST(&all->list)->channel);
    recorder_unlisten(&all->listener);
    free(all);
}
