#include "hw/sim/view/render/actors.h"

#include "common/clock.h"
#include "hw/sim/view/render/random.h"

#define WALKING_SPEED 1.3F /* metres a second */
#define DRIVING_SPEED 7.0F
#define SLOWING       0.4F /* metres over which a walker comes to a stand */

static float leg_length(const struct route *route, int leg)
{
    vector along = route->stops[leg + 1] - route->stops[leg];
    return sqrtf(dot(along, along));
}

static float route_length(const struct route *route)
{
    float length = 0;
    for (int leg = 0; leg + 1 < route->count; leg++)
        length += leg_length(route, leg);
    return length;
}

static vector place_along(const struct route *route, float distance)
{
    int leg = 0;
    for (; leg + 2 < route->count && distance > leg_length(route, leg); leg++)
        distance -= leg_length(route, leg);
    return mix(route->stops[leg], route->stops[leg + 1], distance / leg_length(route, leg));
}

/* Returns whether anyone is on the route, seconds after setting out. */
static bool follow(const struct route *route, float seconds, float pause, struct actor *actor)
{
    float speed = route->by_car ? DRIVING_SPEED : WALKING_SPEED, length = route_length(route);
    bool backwards = !route->by_car && actor->looks >> 31;
    float stop = backwards ? length - leg_length(route, 0) : leg_length(route, 0);
    float gone = speed * seconds;
    gone -= CLAMP(gone - stop, 0, speed * pause);
    if (gone >= length)
        return false;

    /* The mean of two places rounds the corners. */
    float at = backwards ? length - gone : gone, ahead = backwards ? -0.5F : 0.5F;
    vector behind = place_along(route, at - ahead), before = place_along(route, at + ahead);
    actor->is_car = route->by_car;
    actor->place = (behind + before) / 2;
    actor->heading = unit(before - behind);
    actor->travelled = gone;
    actor->pace = pause > 0 ? saturate(fabsf(gone - stop) / SLOWING) : 1;
    return true;
}

int actors_at(const struct world *world, enum crowd crowd, uint32_t seed, int64_t time,
              struct actor actors[MOST_ACTORS])
{
    int count = 0, each = crowd == CROWD_ALWAYS ? 2 : crowd == CROWD_USUAL;
    for (int i = 0; i < each * world->route_count; i++) {
        const struct route *route = &world->routes[i / each];
        float seconds = crowd == CROWD_ALWAYS ? route_length(route) / WALKING_SPEED : route->period;
        int64_t period = (int64_t)(seconds * SECOND);
        int64_t since = time + random_hash(seed, i / each) % period + i % each * period / 2;
        struct actor actor = {.looks = random_hash(since / period, seed + i)};
        if (!follow(route, (float)(since % period) / SECOND,
                    crowd == CROWD_ALWAYS ? 0 : route->pause, &actor))
            continue;
        int at = count++;
        for (; at > 0 && dot(actors[at - 1].place - actor.place, world->lens.ahead) < 0; at--)
            actors[at] = actors[at - 1];
        actors[at] = actor;
    }
    return count;
}
