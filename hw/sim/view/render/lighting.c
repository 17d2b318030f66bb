#include "hw/sim/view/render/world.h"

#define LIFT      0.03F /* metres off a surface, so that it does not shade itself */
#define FLAT      0.16F /* solids lower than this cast no shadow */
#define NOOK_SIZE 0.9F  /* metres within which a solid keeps off some of the sky */

static bool casts_shadow(const struct solid *solid)
{
    return solid->high[Y] > FLAT && solid->surface != GLOW;
}

static bool is_shaded(const struct world *world, vector place, vector to_light)
{
    vector normal, inverse = 1 / (to_light + 1e-6F);
    for (const struct solid *solid = world->solids; solid < world->solids + world->solid_count;
         solid++) {
        vector a = (solid->low - place) * inverse, b = (solid->high - place) * inverse;
        float enter = MAX(MAX(MIN(a[X], b[X]), MIN(a[Y], b[Y])), MAX(MIN(a[Z], b[Z]), 0));
        float leave = MIN(MIN(MAX(a[X], b[X]), MAX(a[Y], b[Y])), MIN(MAX(a[Z], b[Z]), 1));
        if (enter < leave && casts_shadow(solid) && solid_hit(solid, place, to_light, &normal) < 1)
            return true;
    }
    return false;
}

/* Corners, and the ground beneath things, see less of the sky. */
static float openness(const struct world *world, vector place, vector normal)
{
    float open = 1;
    for (const struct solid *solid = world->solids; solid < world->solids + world->solid_count;
         solid++) {
        vector low = solid->low - place, high = solid->high - place;
        if (low[X] > NOOK_SIZE || high[X] < -NOOK_SIZE || low[Z] > NOOK_SIZE ||
            high[Z] < -NOOK_SIZE)
            continue;
        vector gap =
            V(CLAMP(0, low[X], high[X]), CLAMP(0, low[Y], high[Y]), CLAMP(0, low[Z], high[Z]));
        vector size = high - low;
        float rise = MAX(dot(low, normal), dot(high, normal));
        float reach =
            MIN(NOOK_SIZE, MIN(rise, CLAMP(size[X], MIN(size[Y], size[Z]), MAX(size[Y], size[Z]))));
        if (reach <= 0 || solid->round || solid->surface == RAILINGS || solid->surface == GLOW)
            continue;
        float near = saturate(1 - sqrtf(dot(gap, gap)) / reach);
        open *= 1 - 0.55F * near * near * saturate(4 * rise);
    }
    return open;
}

vector world_light(const struct world *world, vector place, vector normal)
{
    place += normal * LIFT;
    vector light = world->skylight * (0.8F + 0.2F * normal[Y] + 0.08F * normal[X]) *
                   openness(world, place, normal);
    float facing = dot(normal, world->towards_sun);
    if (facing > 0 && !is_shaded(world, place, world->towards_sun * 60))
        light += world->sunlight * facing;
    for (const struct lamp *lamp = world->lamps; lamp < world->lamps + world->lamp_count; lamp++) {
        vector to_lamp = lamp->place - place;
        float strength = dot(normal, unit(to_lamp)) / (2 + dot(to_lamp, to_lamp));
        if (strength * lamp->colour[Y] > 0.02F && is_shaded(world, place, to_lamp))
            continue;
        light += lamp->colour * MAX(strength, 0);
    }
    return light;
}

/* Gamma, with a knee for the highlights. */
static float develop(float light)
{
    return light > 0 ? saturate(sqrtf(1.5F * light / (1 + 0.5F * light))) : 0;
}

vector world_expose(const struct world *world, vector light)
{
    light = V(develop(light[X]), develop(light[Y]), develop(light[Z]));
    float luma = dot(light, V(0.299F, 0.587F, 0.114F)), colour = world->infrared ? 0 : 0.85F;
    return V(16 + 219 * luma, 128 + colour * 126 * (light[Z] - luma),
             128 + colour * 160 * (light[X] - luma));
}
