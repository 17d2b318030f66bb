/* A video file as a camera: looped, and in real time. */
#include "hw/stream/stream.h"

#include "hw/stream/demux/reader.h"

#include <stdlib.h>

#define TURN  (100 * MILLISECOND)
#define RETRY SECOND
/* When playing is later than this, it continues from where it is instead of catching up. */
#define LONGEST_LAG SECOND
/* A picture that lasts longer is repeated, as a camera would. */
#define LONGEST_PICTURE (500 * MILLISECOND)

struct player {
    struct device *device;
    struct feed *feed;
    struct reader *reader;
    int64_t origin; /* when the start of the file is, or was, due */
    int64_t retry_at;
    AVFrame *next;
    AVFrame *shown; /* the last picture delivered */
};

static int file_open(struct device *device, void **state, struct error *err UNUSED)
{
    struct player *player = *state = xcalloc(1, sizeof(*player));
    player->device = device;
    return 0;
}

static void file_close(void *state)
{
    struct player *player = state;
    av_frame_free(&player->next);
    av_frame_free(&player->shown);
    reader_close(player->reader);
    free(player);
}

static int file_attach(void *state, struct feed *feed, struct error *err UNUSED)
{
    struct player *player = state;
    player->feed = feed;
    return 0;
}

/* A file that is missing or unreadable is like a camera that is unplugged. */
static bool read_next(struct player *player)
{
    struct error err;
    int64_t now = clock_now(device_clock(player->device));
    if (!player->reader && now < player->retry_at)
        return false;
    if (!player->reader) {
        struct reader_options options = {.sound = feed_config(player->feed)->audio, .loop = true};
        reader_open(&player->reader, device_config(player->device)->location, options, &err);
        player->origin = clock_now(device_clock(player->device));
    }
    if (player->reader && reader_read(player->reader, &player->next, &err) > 0)
        return true;

    feed_report_loss(player->feed, err.message);
    reader_close(player->reader);
    player->reader = NULL;
    av_frame_free(&player->shown);
    player->retry_at = now + RETRY;
    return false;
}

static void show(struct player *player, AVFrame *picture)
{
    AVFrame *kept = must(av_frame_clone(picture));
    av_frame_free(&player->shown);
    player->shown = kept;
    feed_report_signal(player->feed, STANDARD_AUTO);
    feed_deliver_picture(player->feed, picture);
}

static void deliver_next(struct player *player, int64_t due)
{
    AVFrame *frame = player->next;
    player->next = NULL;
    frame->pts = due;
    if (frame_is_picture(frame)) {
        frame_set_duration(frame, MIN(frame_duration(frame), LONGEST_PICTURE));
        show(player, frame);
    } else {
        feed_deliver_sound(player->feed, frame);
    }
}

static void repeat_if_stale(struct player *player, int64_t now)
{
    if (player->shown && now - player->shown->pts >= LONGEST_PICTURE + TURN) {
        AVFrame *again = must(av_frame_clone(player->shown));
        again->pts = now - TURN;
        show(player, again);
    }
}

static int file_run(void *state, struct error *err UNUSED)
{
    struct player *player = state;
    struct clock *clock = device_clock(player->device);
    if (!player->feed || (!player->next && !read_next(player))) {
        clock_sleep(clock, TURN);
        return 0;
    }

    int64_t now = clock_now(clock);
    int64_t due = player->origin + player->next->pts;
    if (due > now) {
        repeat_if_stale(player, now);
        clock_sleep(clock, MIN(due - now, TURN));
        if (due - now > TURN)
            return 0;
    } else if (frame_is_picture(player->next)) {
        bool overtaken = player->shown && due <= player->shown->pts;
        if (overtaken || now - due > LONGEST_LAG) {
            feed_count_missed(player->feed, (now - due) / frame_duration(player->next));
            player->origin += now - due;
            due = now;
        }
    }
    deliver_next(player, due);
    return 0;
}

const struct driver file_driver = {
    .name = "file",
    .bus = DRIVER_LOCATION,
    .open = file_open,
    .close = file_close,
    .attach = file_attach,
    .run = file_run,
};
