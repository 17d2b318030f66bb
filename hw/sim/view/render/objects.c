#include "hw/sim/view/render/objects.h"

#include <assert.h>

static struct solid *add(struct world *world, struct solid solid)
{
    assert(world->solid_count < MOST_SOLIDS);
    world->solids[world->solid_count] = solid;
    return &world->solids[world->solid_count++];
}

struct solid *add_box(struct world *world, enum surface surface, vector colour, vector low,
                      vector high)
{
    return add(world,
               (struct solid){.low = low, .high = high, .colour = colour, .surface = surface});
}

void add_ground(struct world *world, enum surface surface, vector colour, float left, float near,
                float right, float far)
{
    add_box(world, surface, colour, V(left, -0.1F, near),
            V(right, 0.0005F * world->solid_count, far));
}

void add_bush(struct world *world, vector place, vector size)
{
    vector green =
        mix(V(0.05F, 0.11F, 0.03F), V(0.13F, 0.19F, 0.04F), surface_noise(place[X], place[Z]));
    add_box(world, LEAVES, green, place - size * V(0.5F, 0.2F, 0.5F),
            place + size * V(0.5F, 1, 0.5F))
        ->round = true;
}

void add_tree(struct world *world, vector place, float height)
{
    add_box(world, PLANKS, V(0.1F, 0.075F, 0.05F), place - V(0.13F, 0, 0.13F),
            place + V(0.13F, 0.55F * height, 0.13F));
    add_bush(world, place + V(0, 0.55F, 0) * height, V(0.6F, 0.45F, 0.6F) * height);
    add_bush(world, place + V(-0.2F, 0.42F, -0.08F) * height, V(0.5F, 0.33F, 0.5F) * height);
    add_bush(world, place + V(0.22F, 0.45F, -0.05F) * height, V(0.45F, 0.3F, 0.45F) * height);
}

static vector swap_x_and_z(vector a)
{
    return V(a[Z], a[Y], a[X]);
}

void build_car(struct solid parts[CAR_SOLIDS], vector place, int axis, vector colour)
{
    vector glass = V(0.015F, 0.022F, 0.028F), rubber = GREY(0.015F), steel = GREY(0.45F);
    const struct solid along_x[CAR_SOLIDS] = {
        {V(-2.1F, 0.22F, -0.87F), V(2.1F, 0.68F, 0.87F), colour, GLOSS, false, 0, 0},
        {V(-2.1F, 0.68F, -0.87F), V(2.1F, 0.9F, 0.87F), colour, GLOSS, false, 0.2F, 0.08F},
        {V(-1.7F, 0.9F, -0.78F), V(1.15F, 1.36F, 0.78F), glass, GLOSS, false, 0.6F, 0.16F},
        {V(-1.12F, 1.36F, -0.63F), V(0.57F, 1.42F, 0.63F), colour, GLOSS, false, 0.18F, 0.1F},
        {V(-0.36F, 0.9F, -0.79F), V(-0.24F, 1.36F, 0.79F), colour, GLOSS, false, 0, 0.16F},
        {V(-2.13F, 0.2F, -0.8F), V(2.13F, 0.36F, 0.8F), rubber, PAINT, false, 0, 0},
        {V(-2.12F, 0.44F, -0.26F), V(2.12F, 0.55F, 0.26F), GREY(0.7F), PAINT, false, 0, 0},
        {V(1.95F, 0.56F, -0.88F), V(2.12F, 0.69F, -0.5F), GREY(0.8F), PAINT, false, 0, 0},
        {V(1.95F, 0.56F, 0.5F), V(2.12F, 0.69F, 0.88F), GREY(0.8F), PAINT, false, 0, 0},
        {V(-1.68F, 0, -0.9F), V(-0.98F, 0.66F, 0.9F), rubber, PAINT, false, 0.14F, 0},
        {V(0.98F, 0, -0.9F), V(1.68F, 0.66F, 0.9F), rubber, PAINT, false, 0.14F, 0},
        {V(-1.53F, 0.12F, -0.95F), V(-1.13F, 0.52F, -0.87F), steel, PAINT, true, 0, 0},
        {V(1.13F, 0.12F, -0.95F), V(1.53F, 0.52F, -0.87F), steel, PAINT, true, 0, 0},
        {V(-1.53F, 0.12F, 0.87F), V(-1.13F, 0.52F, 0.95F), steel, PAINT, true, 0, 0},
        {V(1.13F, 0.12F, 0.87F), V(1.53F, 0.52F, 0.95F), steel, PAINT, true, 0, 0},
        {V(-2.12F, 0.56F, -0.88F), V(-2, 0.69F, -0.5F), V(0.4F, 0.02F, 0.01F), PAINT, false, 0, 0},
        {V(-2.12F, 0.56F, 0.5F), V(-2, 0.69F, 0.88F), V(0.4F, 0.02F, 0.01F), PAINT, false, 0, 0},
    };
    for (int i = 0; i < CAR_SOLIDS; i++) {
        struct solid part = parts[i] = along_x[i];
        if (axis == Z) {
            parts[i].low = swap_x_and_z(part.low), parts[i].high = swap_x_and_z(part.high);
            parts[i].inset_x = part.inset_z, parts[i].inset_z = part.inset_x;
        }
        parts[i].low += place, parts[i].high += place;
    }
}

void add_car(struct world *world, vector place, int axis, vector colour)
{
    struct solid parts[CAR_SOLIDS];
    build_car(parts, place, axis, colour);
    for (int i = 0; i < CAR_SOLIDS; i++)
        add(world, parts[i]);
}

/* Its front faces the low end of z. */
void add_house(struct world *world, enum surface surface, vector colour, vector low, vector high)
{
    add_box(world, surface, colour, low, high);
    add_box(world, RIBBED, V(0.11F, 0.085F, 0.08F), V(low[X] - 0.2F, high[Y], low[Z] - 0.3F),
            high + V(0.2F, 2.4F, 0.3F))
        ->inset_z = (high[Z] - low[Z]) / 2;
    for (int floor = 0; 3.15F * floor + 2.5F < high[Y]; floor++) {
        for (int bay = 0; 2.8F * bay + 2.4F < high[X] - low[X]; bay++) {
            vector corner = V(0.7F * (ceilf(low[X] / 0.7F) + 1 + 4 * bay), 1.05F + 2.1F * floor,
                              low[Z] - 0.04F);
            if (floor == 0 && bay == 1)
                add_box(world, PLANKS, V(0.04F, 0.07F, 0.12F), corner - V(0, 1.05F, 0),
                        corner + V(1, 1.1F, 0.1F));
            else
                add_box(world, WINDOWS, V(0.03F, 0.04F, 0.055F), corner - V(0.05F, 0.05F, 0),
                        corner + V(1.45F, 1.1F, 0.1F));
        }
    }
}

void add_pallet(struct world *world, vector place, float height)
{
    vector card =
        V(0.42F, 0.28F, 0.14F) * (0.7F + 0.6F * surface_noise(3 * place[X], 3 * place[Z]));
    add_box(world, PLANKS, V(0.36F, 0.28F, 0.18F), place - V(0.6F, 0, 0.5F),
            place + V(0.6F, 0.14F, 0.5F));
    add_box(world, TILES, card, place + V(-0.52F, 0.14F, -0.44F), place + V(0.52F, height, 0.44F));
}

void add_lamp(struct world *world, vector place, vector light)
{
    assert(world->lamp_count < MOST_LAMPS);
    world->lamps[world->lamp_count++] = (struct lamp){place, light};
}

void add_lamp_post(struct world *world, vector place, vector light)
{
    add_box(world, PAINT, GREY(0.2F), place - V(0.06F, 0, 0.06F), place + V(0.06F, 4.6F, 0.06F));
    add_box(world, light[X] > 0 ? GLOW : PAINT, light[X] > 0 ? light : GREY(0.5F),
            place + V(-0.18F, 4.5F, -0.8F), place + V(0.18F, 4.7F, 0))
        ->round = true;
    if (light[X] > 0)
        add_lamp(world, place + V(0, 4.4F, -0.7F), light);
}

void add_route(struct world *world, struct route route)
{
    assert(world->route_count < MOST_ROUTES);
    world->routes[world->route_count++] = route;
}

void set_daylight(struct world *world, vector towards_sun, float strength)
{
    world->towards_sun = unit(towards_sun);
    world->sunlight = V(1.25F, 1.12F, 0.9F) * strength;
    world->skylight = V(0.72F, 0.8F, 0.95F) * (1.25F - 0.65F * strength);
    world->sky = V(0.5F, 0.66F, 0.92F);
    world->noise = 2.5F;
}
