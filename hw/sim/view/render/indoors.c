#include "hw/sim/view/render/objects.h"

#define TUBE_LIGHT V(1, 1, 0.92F)

/* From the origin to far, with the lens inside. */
static void add_room(struct world *world, enum surface surface, vector colour, vector far)
{
    add_box(world, surface, colour, V(-0.2F, 0, 0), V(0, far[Y], far[Z]));
    add_box(world, surface, colour, V(far[X], 0, 0), far + V(0.2F, 0, 0));
    add_box(world, surface, colour, V(0, 0, far[Z]), far + V(0, 0, 0.2F));
    add_box(world, TILES, GREY(0.7F), V(0, far[Y], 0), far + V(0, 0.2F, 0));
    world->skylight = V(0.62F, 0.61F, 0.56F);
    world->sky = GREY(0.3F);
    world->noise = 2.8F;
}

static void add_ceiling_light(struct world *world, vector place, float strength)
{
    add_box(world, GLOW, 3 * TUBE_LIGHT, place - V(0.3F, 0.03F, 0.45F), place + V(0.3F, 0, 0.45F));
    add_lamp(world, place - V(0, 0.25F, 0), strength * TUBE_LIGHT);
}

void build_shop(struct world *world)
{
    vector shelf = GREY(0.62F);
    world->lens = lens_aim(V(6.9F, 2.95F, 0.3F), V(3.9F, 0.7F, 5.6F), 76);
    world->door_chime = true;
    add_ground(world, TILES, V(0.47F, 0.44F, 0.38F), -3, -1, 9, 14);
    add_ground(world, ASPHALT, V(0.07F, 0.06F, 0.06F), 5.2F, 8.7F, 6.9F, 9.9F);
    add_room(world, PAINT, V(0.6F, 0.58F, 0.5F), V(8, 3.2F, 10));
    add_box(world, WINDOWS, V(0.75F, 0.9F, 1.05F), V(4.85F, 0, 9.95F), V(7.05F, 2.15F, 10.1F));
    add_box(world, GOODS, shelf, V(0, 0, 1), V(0.5F, 2.2F, 10));
    add_box(world, GOODS, shelf, V(0.5F, 0, 9.5F), V(4.4F, 2.2F, 10));
    add_box(world, PAINT, V(0.04F, 0.22F, 0.1F), V(0, 2.3F, 1), V(0.52F, 2.65F, 10));
    add_box(world, PAINT, V(0.04F, 0.22F, 0.1F), V(0.5F, 2.3F, 9.5F), V(4.4F, 2.65F, 10));
    add_box(world, GOODS, shelf, V(1.7F, 0, 3.6F), V(2.4F, 1.48F, 8));
    add_box(world, GOODS, shelf, V(3.7F, 0, 4.4F), V(4.4F, 1.48F, 8));
    add_box(world, PLANKS, V(0.33F, 0.19F, 0.09F), V(6.4F, 0, 2.9F), V(7.1F, 0.92F, 5.6F));
    add_box(world, GLOSS, GREY(0.3F), V(6.33F, 0.92F, 2.83F), V(7.17F, 0.97F, 5.67F));
    add_box(world, PAINT, GREY(0.03F), V(6.55F, 0.97F, 3.9F), V(7, 1.08F, 4.35F));
    add_box(world, GLOSS, GREY(0.02F), V(6.6F, 1.08F, 4.2F), V(6.95F, 1.36F, 4.26F));
    add_box(world, GOODS, shelf, V(6.4F, 0.97F, 5), V(6.8F, 1.3F, 5.55F));
    add_bush(world, V(7.5F, 0.4F, 9.2F), V(0.8F, 1.1F, 0.8F));
    add_box(world, PAINT, V(0.3F, 0.1F, 0.05F), V(7.33F, 0, 9), V(7.67F, 0.4F, 9.4F));
    add_ceiling_light(world, V(3, 3.2F, 4), 4);
    add_ceiling_light(world, V(5.6F, 3.2F, 6.5F), 5);

    add_route(world,
              (struct route){{V(5.9F, 0, 10.5F), V(5.8F, 0, 4.4F), V(4.6F, 0, 2.8F), V(1, 0, 0.5F)},
                             4,
                             24,
                             4,
                             false});
    add_route(
        world,
        (struct route){
            {V(3, 0, 0), V(3.05F, 0, 6), V(3.1F, 0, 8.7F), V(6.4F, 0, 10.6F)}, 4, 41, 5, false});
}

static void add_rack(struct world *world, float x)
{
    for (int bay = 0; bay <= 4; bay++) {
        float z = 4 + 2.8F * bay;
        for (int side = 0; side < 2; side++)
            add_box(world, PAINT, V(0.03F, 0.1F, 0.35F), V(x - 0.62F + 1.15F * side, 0, z),
                    V(x - 0.53F + 1.15F * side, 4.4F, z + 0.09F));
        for (int slot = 0; slot < 6 && bay < 4; slot++) {
            int level = slot / 2;
            float load = surface_noise(x + 7 * bay, 5.0F * slot);
            if (load > 0.22F)
                add_pallet(world, V(x, 1.5F * level, z + 0.8F + 1.3F * (slot % 2)),
                           0.45F + 0.8F * load);
        }
    }
    for (int level = 1; level <= 2; level++)
        add_box(world, PAINT, V(0.62F, 0.18F, 0.02F), V(x - 0.63F, 1.5F * level - 0.11F, 4),
                V(x + 0.63F, 1.5F * level, 15.3F));
}

void build_store(struct world *world)
{
    world->lens = lens_aim(V(5.4F, 3.7F, 0.2F), V(4.2F, 1.2F, 8), 72);
    add_ground(world, CONCRETE, V(0.33F, 0.33F, 0.32F), -1, -1, 11, 19);
    add_ground(world, ASPHALT, V(0.62F, 0.47F, 0.04F), 2.7F, 2, 2.8F, 17);
    add_ground(world, ASPHALT, V(0.62F, 0.47F, 0.04F), 6.4F, 2, 6.5F, 17);
    add_room(world, PAVING, GREY(0.45F), V(9.2F, 5.2F, 18));
    add_box(world, RIBBED, V(0.3F, 0.34F, 0.38F), V(3.1F, 0, 17.9F), V(6.1F, 3.2F, 18.1F));
    add_rack(world, 1.7F);
    add_rack(world, 7.5F);
    add_pallet(world, V(3.7F, 0, 9), 1.1F);
    add_pallet(world, V(5.6F, 0, 14), 0.7F);
    add_ceiling_light(world, V(4.6F, 5.2F, 6), 12);
    add_ceiling_light(world, V(4.6F, 5.2F, 13.5F), 12);
}

void build_corridor(struct world *world)
{
    world->lens = lens_aim(V(1.9F, 2.45F, 0.2F), V(1.1F, 0.9F, 6), 66);
    add_ground(world, TILES, V(0.2F, 0.25F, 0.3F), -2, -1, 5, 17);
    add_room(world, PAINT, V(0.62F, 0.6F, 0.52F), V(2.6F, 2.7F, 15));
    add_box(world, WINDOWS, V(0.8F, 0.95F, 1.1F), V(0.65F, 0, 14.95F), V(2.15F, 2.15F, 15.1F));
    for (int side = 0; side < 2; side++) {
        float x = 2.6F * side;
        add_box(world, PAINT, GREY(0.1F), V(x - 0.02F, 0, 0), V(x + 0.02F, 0.12F, 15));
        for (int door = 0; door < 3; door++) {
            float z = 3.4F + 3.7F * door + 1.1F * side;
            add_box(world, PAINT, GREY(0.72F), V(x - 0.03F, 0, z - 0.08F),
                    V(x + 0.03F, 2.12F, z + 0.98F));
            add_box(world, PAINT, V(0.3F, 0.15F, 0.06F), V(x - 0.04F, 0, z),
                    V(x + 0.04F, 2.04F, z + 0.9F));
            add_box(world, PAINT, GREY(0.6F), V(x - 0.09F, 1, z + 0.08F),
                    V(x + 0.09F, 1.04F, z + 0.22F));
        }
    }
    add_box(world, TILES, V(0.12F, 0.25F, 0.35F), V(-0.1F, 1.1F, 5), V(0.03F, 1.9F, 6.3F));
    add_box(world, GLOSS, V(0.5F, 0.02F, 0.02F), V(2.42F, 0.6F, 3.6F), V(2.6F, 1.15F, 3.78F))
        ->round = true;
    add_bush(world, V(0.35F, 0.45F, 9.3F), V(0.65F, 1, 0.65F));
    add_box(world, PAINT, GREY(0.6F), V(0.2F, 0, 9.15F), V(0.5F, 0.42F, 9.45F));
    for (int i = 0; i < 3; i++)
        add_ceiling_light(world, V(1.3F, 2.7F, 4 + 4.0F * i), 2.6F);

    add_route(world,
              (struct route){{V(-0.7F, 0, 11.3F), V(1, 0, 11), V(1.4F, 0, 5.2F), V(3.3F, 0, 4.9F)},
                             4,
                             55,
                             0,
                             false});
}
