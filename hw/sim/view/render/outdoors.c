#include "hw/sim/view/render/objects.h"

#define RED_BRICK  V(0.3F, 0.115F, 0.07F)
#define BUFF_BRICK V(0.45F, 0.33F, 0.19F)
#define LAWN       V(0.08F, 0.16F, 0.035F)
#define TARMAC     V(0.115F, 0.115F, 0.12F)
#define SLABS      V(0.33F, 0.31F, 0.28F)
#define WHITE      GREY(0.72F)
#define UNLIT      GREY(0)

void build_yard(struct world *world)
{
    world->lens = lens_aim(V(-5, 4.6F, -1), V(1.2F, 0.5F, 11), 66);
    set_daylight(world, V(-0.8F, 0.85F, -0.35F), 0.9F);
    add_ground(world, CONCRETE, V(0.3F, 0.29F, 0.27F), -60, -5, 60, 90);
    add_ground(world, GRASS, LAWN, -60, 9, -4.4F, 90);
    add_ground(world, PAINT, V(0.6F, 0.45F, 0.05F), 1.2F, 9, 1.35F, 16);
    add_ground(world, PAINT, V(0.6F, 0.45F, 0.05F), 5.3F, 9, 5.45F, 16);
    add_ground(world, RIBBED, GREY(0.07F), -1.2F, 6, -0.5F, 6.7F);

    add_box(world, BRICK, RED_BRICK, V(-2.5F, 0, 16), V(22, 3.6F, 28));
    add_box(world, RIBBED, V(0.4F, 0.44F, 0.47F), V(-2.6F, 3.6F, 15.9F), V(22, 7, 28));
    add_box(world, RIBBED, V(0.08F, 0.17F, 0.33F), V(1.5F, 0, 15.93F), V(5.2F, 3.3F, 16.1F));
    add_box(world, RIBBED, V(0.08F, 0.17F, 0.33F), V(7, 0, 15.93F), V(10.7F, 3.3F, 16.1F));
    add_box(world, PAINT, GREY(0.5F), V(-1.4F, 0, 15.93F), V(-0.4F, 2.1F, 16.1F));
    add_box(world, PAINT, GREY(0.12F), V(-1.8F, 2.3F, 15.2F), V(0, 2.42F, 16));
    add_box(world, PAINT, GREY(0.08F), V(6, 0, 15.85F), V(6.12F, 7, 16));
    add_box(world, RAILINGS, GREY(0.1F), V(-30, 0, 18), V(-2.5F, 2, 18.03F));
    add_box(world, RIBBED, V(0.33F, 0.08F, 0.04F), V(9, 0, 6), V(11.5F, 2.6F, 12));
    add_car(world, V(3.6F, 0, 12.8F), Z, WHITE);
    add_pallet(world, V(6.6F, 0, 14.6F), 1.3F);
    add_pallet(world, V(7.6F, 0, 9), 0.9F);
    add_pallet(world, V(7.4F, 0, 7.6F), 1.4F);
    add_box(world, GLOSS, V(0.02F, 0.13F, 0.06F), V(0, 0.1F, 14.9F), V(1.1F, 1.15F, 15.7F));
    add_tree(world, V(-5.6F, 0, 15), 6);
    add_tree(world, V(-5, 0, 24), 8);
    add_bush(world, V(-9, 0, 30), V(18, 7, 5));

    add_route(world, (struct route){
                         {V(-9, 0, 7), V(-1.8F, 0, 9.5F), V(-0.9F, 0, 16.6F)}, 3, 26, 1.5F, false});
    add_route(world, (struct route){
                         {V(4, 0, 0), V(6, 0, 8.5F), V(6, 0, 13), V(9, 0, 17)}, 4, 37, 3, false});
}

void build_gate(struct world *world)
{
    world->lens = lens_aim(V(2.6F, 3.1F, 0), V(-0.3F, 0.6F, 9), 68);
    set_daylight(world, V(0.7F, 0.8F, 0.25F), 0.8F);
    add_ground(world, GRASS, LAWN, -90, -5, 90, 120);
    add_ground(world, PAVING, V(0.36F, 0.29F, 0.23F), -2.4F, -5, 3, 10.4F);
    add_ground(world, PAVING, SLABS, -90, 10.4F, 90, 12.4F);
    add_ground(world, ASPHALT, TARMAC, -90, 12.4F, 90, 18);
    for (int side = 0; side < 2; side++) {
        float x = side ? 3 : -3;
        add_box(world, BRICK, RED_BRICK, V(x, 0, 9.7F), V(x + 0.6F, 1.9F, 10.3F));
        add_box(world, PAINT, GREY(0.5F), V(x - 0.07F, 1.9F, 9.63F), V(x + 0.67F, 2.02F, 10.37F));
        add_box(world, BRICK, RED_BRICK, V(side ? 3.6F : -30, 0, 9.85F),
                V(side ? 30 : -3, 1.15F, 10.15F));
    }
    add_box(world, RAILINGS, GREY(0.015F), V(-2.4F, 0.05F, 10), V(1.6F, 1.6F, 10.03F));
    add_box(world, PAINT, GREY(0.015F), V(1.6F, 0, 9.96F), V(1.7F, 1.75F, 10.06F));
    add_bush(world, V(-4, 0, 8.6F), V(2.4F, 1.4F, 1.8F));
    add_bush(world, V(-3.5F, 0, 5.5F), V(1.5F, 0.9F, 1.7F));
    add_bush(world, V(4.3F, 0, 8.5F), V(1.8F, 1.3F, 2));
    add_tree(world, V(-7.5F, 0, 8.8F), 5.5F);
    add_tree(world, V(2, 0, 20.5F), 7);
    add_bush(world, V(-24, 0, 26), V(16, 8, 8));
    add_bush(world, V(-6, 0, 20), V(12, 1.2F, 1.5F));
    add_bush(world, V(3, 0, 34), V(16, 8, 6));
    add_house(world, BRICK, BUFF_BRICK, V(-15, 0, 24), V(-3, 5.8F, 32));

    add_route(
        world,
        (struct route){
            {V(-15, 0, 11.4F), V(2.3F, 0, 11.2F), V(2.2F, 0, 8), V(0.8F, 0, 0)}, 4, 48, 2, false});
    add_route(world, (struct route){{V(-30, 0, 15), V(16, 0, 15)}, 2, 31, 0, true});
}

void build_street(struct world *world)
{
    world->lens = lens_aim(V(-7, 5.2F, -1.5F), V(1.5F, 0.8F, 10), 64);
    set_daylight(world, V(-0.5F, 0.7F, -0.7F), 0.65F);
    add_ground(world, PAVING, SLABS, -90, -5, 120, 90);
    add_ground(world, ASPHALT, TARMAC, -90, 5, 120, 13);
    add_box(world, PAINT, GREY(0.42F), V(-90, 0, 4.85F), V(120, 0.1F, 5));
    add_box(world, PAINT, GREY(0.42F), V(-90, 0, 13), V(120, 0.1F, 13.15F));
    for (int i = -2; i < 9; i++)
        add_ground(world, ASPHALT, WHITE, 4.0F * i, 8, 4.0F * i + 2, 8.13F);
    add_house(world, BRICK, RED_BRICK, V(-7, 0, 16), V(2, 5.8F, 24));
    add_house(world, PAINT, V(0.62F, 0.57F, 0.45F), V(2, 0, 16.3F), V(11, 5.8F, 24));
    add_house(world, BRICK, BUFF_BRICK, V(11, 0, 16), V(23, 5.8F, 24));
    add_house(world, BRICK, RED_BRICK, V(23, 0, 16.2F), V(44, 5.8F, 24));
    add_car(world, V(0.5F, 0, 12), X, V(0.03F, 0.07F, 0.22F));
    add_car(world, V(11, 0, 12), X, GREY(0.42F));
    add_tree(world, V(7, 0, 14), 5.5F);
    add_lamp_post(world, V(-2.8F, 0, 13.6F), UNLIT);

    add_route(world, (struct route){{V(-18, 0, 9.4F), V(42, 0, 9.4F)}, 2, 17, 0, true});
    add_route(world, (struct route){{V(-10, 0, 14.8F), V(32, 0, 14.8F)}, 2, 44, 0, false});
    add_route(world, (struct route){{V(-10, 0, 3.9F), V(8, 0, 3.7F)}, 2, 29, 0, false});
}

void build_parking(struct world *world)
{
    world->lens = lens_aim(V(8, 6, -1), V(0, 0, 12), 62);
    set_daylight(world, V(0.9F, 0.6F, -0.2F), 0.85F);
    add_ground(world, GRASS, LAWN, -120, -5, 90, 120);
    add_ground(world, ASPHALT, TARMAC, -60, -5, 30, 19.5F);
    add_box(world, PAINT, GREY(0.42F), V(-60, 0, 19.5F), V(30, 0.12F, 19.7F));
    for (int i = -7; i < 4; i++) {
        add_ground(world, ASPHALT, WHITE, 2.6F * i, 14.5F, 2.6F * i + 0.11F, 19.3F);
        add_ground(world, ASPHALT, WHITE, 2.6F * i, 3.5F, 2.6F * i + 0.11F, 8.3F);
    }
    add_car(world, V(-9.1F, 0, 17), Z, GREY(0.03F));
    add_car(world, V(-6.5F, 0, 16.8F), Z, WHITE);
    add_car(world, V(-1.3F, 0, 17), Z, V(0.33F, 0.02F, 0.02F));
    add_car(world, V(1.35F, 0, 16.9F), Z, GREY(0.35F));
    add_car(world, V(-1.25F, 0, 6), Z, V(0.04F, 0.1F, 0.25F));
    for (int i = 0; i < 4; i++)
        add_tree(world, V(4 - 7.5F * i, 0, 22.5F + i % 2), 5.5F + i % 3);
    add_box(world, PLANKS, V(0.24F, 0.16F, 0.1F), V(-90, 0, 26), V(30, 2, 26.1F));
    add_bush(world, V(-20, 0, 32), V(70, 7, 8));
    add_lamp_post(world, V(-3.9F, 0, 20.2F), UNLIT);

    add_route(world, (struct route){{V(-30, 0, 11.4F), V(16, 0, 11.4F)}, 2, 75, 0, true});
}

void build_night(struct world *world)
{
    world->lens = lens_aim(V(1.6F, 3.2F, 0), V(-0.4F, 0.6F, 8), 72);
    world->skylight = GREY(0.05F);
    world->sky = GREY(0.006F);
    world->infrared = true;
    world->noise = 5;
    add_lamp(world, V(1.75F, 3, 0.1F), GREY(42));
    add_ground(world, ASPHALT, GREY(0.22F), -60, -5, 60, 90);
    add_ground(world, PAVING, GREY(0.36F), -3.2F, -5, -1.6F, 14);
    add_box(world, BRICK, GREY(0.26F), V(-9, 0, -2), V(-3.2F, 6, 11));
    add_box(world, PLANKS, GREY(0.5F), V(-3.3F, 0, 6), V(-3.14F, 2.1F, 7));
    add_box(world, WINDOWS, GREY(0.04F), V(-3.3F, 1, 8.35F), V(-3.16F, 2.15F, 9.85F));
    add_box(world, PLANKS, GREY(0.33F), V(3.6F, 0, -2), V(3.7F, 1.9F, 14));
    add_box(world, RAILINGS, GREY(0.4F), V(-12, 0, 14), V(3.7F, 1.9F, 14.03F));
    add_box(world, PAINT, GREY(0.2F), V(-3.1F, 0.05F, 4.2F), V(-2.5F, 1.05F, 4.8F));
    add_box(world, PAINT, GREY(0.3F), V(-3.12F, 1.05F, 4.17F), V(-2.45F, 1.12F, 4.83F));
    add_car(world, V(1.9F, 0, 9), Z, GREY(0.4F));
    add_tree(world, V(5, 0, 12), 6);
    add_lamp_post(world, V(-2.5F, 0, 17), GREY(22));

    add_route(
        world,
        (struct route){
            {V(-7, 0, 12.5F), V(-1.4F, 0, 12), V(-1.6F, 0, 6), V(0, 0, -0.5F)}, 4, 70, 2, false});
}
