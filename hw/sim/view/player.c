#include "hw/sim/view/player.h"

#include "common/clock.h"
#include "common/log.h"
#include "hw/sim/view/fields.h"
#include "hw/sim/view/soundtrack.h"
#include "hw/stream/demux/reader.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

#define MAX_PICTURES 32
/* How far one camera may lag behind another. */
#define HISTORY      (300 * MILLISECOND)
#define LONGEST_SKIP (2 * SECOND)
/* Containers round their times. */
#define SLACK (2 * MILLISECOND)

struct player {
    LIST_ENTRY(player) link;
    char *path;
    int cameras; /* under players_lock */

    pthread_mutex_t lock;
    struct reader *reader; /* NULL once the file has failed */
    AVFrame *pictures[MAX_PICTURES];
    int count;
    int64_t position; /* the latest time shown */
    struct field_scaler scaler;
    struct soundtrack soundtrack;
};

static pthread_mutex_t players_lock = PTHREAD_MUTEX_INITIALIZER;
static LIST_HEAD(, player) players;

static void drop_oldest(struct player *player)
{
    av_frame_free(&player->pictures[0]);
    player->count--;
    memmove(player->pictures, player->pictures + 1, player->count * sizeof(AVFrame *));
}

static int read_frame(struct player *player, struct error *err)
{
    AVFrame *frame;
    int status = reader_read(player->reader, &frame, err);
    if (status <= 0)
        return status;
    if (!frame_is_picture(frame)) {
        soundtrack_add(&player->soundtrack, frame);
        av_frame_free(&frame);
        return status;
    }
    while (player->count == MAX_PICTURES ||
           (player->count > 1 && player->pictures[1]->pts <= player->position - HISTORY))
        drop_oldest(player);
    player->pictures[player->count++] = frame;
    return status;
}

static void read_on(struct player *player)
{
    struct error err = {"it has ended"};
    if (read_frame(player, &err) > 0)
        return;
    log_warning("the simulated camera's video has stopped: %s", err.message);
    reader_close(player->reader);
    player->reader = NULL;
}

static void player_free(struct player *player)
{
    while (player->count)
        drop_oldest(player);
    reader_close(player->reader);
    field_scaler_close(&player->scaler);
    soundtrack_close(&player->soundtrack);
    pthread_mutex_destroy(&player->lock);
    free(player->path);
    free(player);
}

static int player_start(struct player **started, const char *path, struct error *err)
{
    struct player *player = xcalloc(1, sizeof(*player));
    player->path = xstrdup(path);
    pthread_mutex_init(&player->lock, NULL);
    struct reader_options options = {.sound = true, .loop = true};
    int status = reader_open(&player->reader, path, options, err);
    while (status >= 0 && !player->count)
        status = read_frame(player, err);
    if (status < 0) {
        player_free(player);
        return status;
    }
    LIST_INSERT_HEAD(&players, player, link);
    *started = player;
    return 0;
}

int player_join(struct player **joined, const char *path, struct error *err)
{
    pthread_mutex_lock(&players_lock);
    struct player *player;
    LIST_FOREACH (player, &players, link) {
        if (strcmp(player->path, path) == 0)
            break;
    }
    int status = player ? 0 : player_start(&player, path, err);
    if (player)
        player->cameras++;
    pthread_mutex_unlock(&players_lock);
    *joined = player;
    return status;
}

void player_leave(struct player *player)
{
    pthread_mutex_lock(&players_lock);
    if (player && --player->cameras == 0) {
        LIST_REMOVE(player, link);
        player_free(player);
    }
    pthread_mutex_unlock(&players_lock);
}

int64_t player_nearest_time(struct player *player, int64_t time)
{
    pthread_mutex_lock(&player->lock);
    if (time < MAX(player->position - HISTORY, 0) || time > player->position + LONGEST_SKIP)
        time = player->position;
    pthread_mutex_unlock(&player->lock);
    return time;
}

static const AVFrame *picture_at(struct player *player, int64_t time)
{
    while (player->reader && player->pictures[player->count - 1]->pts <= time)
        read_on(player);
    int index = player->count - 1;
    while (index > 0 && player->pictures[index]->pts > time)
        index--;
    return player->pictures[index];
}

void player_paint(struct player *player, int64_t time, const struct sim_field *field)
{
    pthread_mutex_lock(&player->lock);
    player->position = MAX(player->position, time);
    const AVFrame *picture = picture_at(player, time + SLACK);
    bool second_half = time + SLACK >= picture->pts + frame_duration(picture) / 2;
    field_scaler_paint(&player->scaler, picture, second_half, field);
    pthread_mutex_unlock(&player->lock);
}

void player_listen(struct player *player, int64_t time, const struct sim_sound *sound)
{
    int64_t end = time + sound->count * SECOND / sound->rate;
    pthread_mutex_lock(&player->lock);
    player->position = MAX(player->position, time);
    picture_at(player, time);
    /* A file may hold its sound well after the pictures that it goes with. */
    while (player->reader && player->count < MAX_PICTURES &&
           soundtrack_stops_before(&player->soundtrack, end))
        read_on(player);
    soundtrack_play(&player->soundtrack, time, sound);
    pthread_mutex_unlock(&player->lock);
}
