#include "hw/sim/view/view.h"

#include "common/clock.h"
#include "hw/sim/view/player.h"

#include <libavutil/mathematics.h>
#include <stdlib.h>

struct video {
    char *path;
    struct player *player;
    bool tuned_in;
    int64_t origin; /* the camera's time at the player's time 0 */
};

static int video_open(void *context, struct error *err)
{
    struct video *video = context;
    return player_join(&video->player, video->path, err);
}

/* A new camera, or one whose clock has jumped, joins the others at their place in the file. */
static int64_t player_time(struct video *video, int64_t time, enum video_standard standard)
{
    int64_t wanted = video->tuned_in ? time - video->origin : -1;
    int64_t nearest = player_nearest_time(video->player, wanted);
    if (nearest != wanted) {
        /* In whole frames, so that a file at the camera's rate passes through frame for frame. */
        video->origin = sim_field_time(standard, sim_field_at(standard, time) & ~1) -
                        sim_field_time(standard, sim_field_at(standard, nearest) & ~1);
        video->tuned_in = true;
    }
    return time - video->origin;
}

static void video_paint(void *context, const struct sim_field *field)
{
    struct video *video = context;
    int64_t time = sim_field_time(field->standard, field->number);
    player_paint(video->player, player_time(video, time, field->standard), field);
}

static void video_listen(void *context, const struct sim_sound *sound)
{
    struct video *video = context;
    int64_t time = av_rescale(sound->first, SECOND, sound->rate);
    /* Sound comes in long blocks, which start well before the latest field: judge by the end. */
    int64_t length = sound->count * SECOND / sound->rate;
    player_listen(video->player, player_time(video, time + length, STANDARD_PAL) - length, sound);
}

static void video_free(void *context)
{
    struct video *video = context;
    player_leave(video->player);
    free(video->path);
    free(video);
}

struct sim_view video_view_new(const char *path)
{
    struct video *video = xcalloc(1, sizeof(*video));
    video->path = xstrdup(path);
    return (struct sim_view){video, video_open, video_paint, video_listen, video_free};
}
