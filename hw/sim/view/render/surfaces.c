#include "hw/sim/view/render/world.h"

#include "hw/sim/view/render/random.h"

/* floorf() is a call on processors without SSE4. */
static int whole(float value)
{
    return (int)value - (value < 0);
}

static float random_at(int a, int b)
{
    uint32_t mixed = (uint32_t)a * 0x9e3779b1 + (uint32_t)b * 0x85ebca6b;
    return (float)((mixed ^ mixed >> 15) * 0xc2b2ae35 >> 8) / (1 << 24);
}

float surface_noise(float a, float b)
{
    int i = whole(a), j = whole(b);
    float s = a - i, t = b - j;
    s = s * s * (3 - 2 * s), t = t * t * (3 - 2 * t);
    float upper = random_at(i, j) * (1 - s) + random_at(i + 1, j) * s;
    float lower = random_at(i, j + 1) * (1 - s) + random_at(i + 1, j + 1) * s;
    return upper + (lower - upper) * t;
}

/* A point on a surface: metres along it and up (or away), and the size of a pixel. */
struct spot {
    float a, b, blur;
};

/* About 1, in blotches of a size in metres; they fade out where pixels are larger. */
static float mottle(struct spot spot, float size, float depth)
{
    float visible = saturate(1.5F - spot.blur / size);
    return visible > 0 ? 1 + depth * visible * (surface_noise(spot.a / size, spot.b / size) - 0.5F)
                       : 1;
}

/* From 0 to 1: how much of a pixel is on one of the lines of a width that lie a pitch apart. */
static float lines(float at, float pitch, float width, float blur)
{
    float distance = fabsf(at - pitch * whole(at / pitch + 0.5F)), spread = width + blur;
    float sharp = saturate(1 - distance / spread) * width / spread;
    return sharp + (width / pitch - sharp) * saturate(2 * spread / pitch - 0.5F);
}

/* Bricks, slabs or tiles, each of its own shade, with joints. */
static vector laid(vector colour, vector joint, struct spot spot, float length, float height,
                   float stagger, float variety)
{
    int row = whole(spot.b / height);
    float along = spot.a + stagger * length * (row & 1);
    float seam =
        MAX(lines(along, length, 0.016F, spot.blur), lines(spot.b, height, 0.016F, spot.blur));
    variety *= saturate(1.5F - spot.blur / height);
    return mix(colour * (1 + variety * (random_at(whole(along / length), row) - 0.5F)), joint,
               seam);
}

static vector windows(vector colour, struct spot spot)
{
    float pane = random_at(whole(spot.a / 0.7F), 7);
    vector glass = colour * (0.5F + pane + 0.8F * surface_noise(spot.a + spot.b, 0.6F * spot.b));
    return mix(glass, GREY(0.75F),
               MAX(lines(spot.a, 0.7F, 0.06F, spot.blur), lines(spot.b, 1.05F, 0.06F, spot.blur)));
}

/* Shelves of packets, a few alike in a row. */
static vector goods(vector colour, struct spot spot)
{
    static const vector packets[] = {
        {0.55F, 0.06F, 0.05F}, {0.7F, 0.5F, 0.08F},   {0.07F, 0.17F, 0.45F}, {0.7F, 0.68F, 0.6F},
        {0.1F, 0.32F, 0.12F},  {0.65F, 0.25F, 0.05F}, {0.3F, 0.16F, 0.08F},  {0.5F, 0.55F, 0.62F}};
    int shelf = whole(spot.b / 0.36F), kind = whole(spot.a / 0.39F + 0.33F * (shelf % 3));
    float up = spot.b / 0.36F - shelf, tall = 0.55F + 0.35F * random_at(shelf, kind);
    if (up < 0.14F)
        return colour;
    if (up > tall)
        return colour * 0.1F;
    vector packet = packets[random_hash(kind, shelf) % ARRAY_LEN(packets)];
    packet = mix(packet, GREY(0.7F), fabsf(up - 0.6F * tall) < 0.07F ? 0.6F : 0);
    return packet * (1 - lines(spot.a, 0.13F, 0.03F, spot.blur)) * mottle(spot, 0.05F, 0.7F);
}

vector surface_colour(const struct solid *solid, vector place, vector normal, float blur)
{
    bool level = fabsf(normal[Y]) > 0.75F;
    struct spot spot = {level || fabsf(normal[Z]) > fabsf(normal[X]) ? place[X] : place[Z],
                        level ? place[Z] : place[Y], blur};
    vector colour = solid->colour;
    switch (solid->surface) {
    case GLOSS:
        return mix(colour, V(0.5F, 0.56F, 0.65F),
                   0.16F * saturate(normal[Y]) * mottle(spot, 0.9F, 1.5F));
    case ASPHALT:
        return colour * mottle(spot, 3.1F, 0.45F) * mottle(spot, 0.6F, 0.22F) *
               mottle(spot, 0.05F, 0.4F);
    case CONCRETE:
        return laid(colour, colour * 0.3F, spot, 3, 3, 0, 0.12F) * mottle(spot, 1.1F, 0.3F) *
               mottle(spot, 0.13F, 0.16F);
    case PAVING:
        return laid(colour, colour * 0.25F, spot, 0.9F, 0.6F, 0.5F, 0.25F) *
               mottle(spot, 1.7F, 0.35F);
    case TILES:
        return laid(colour, colour * 0.35F, spot, 0.45F, 0.45F, 0, 0.12F) *
               mottle(spot, 1.3F, 0.15F);
    case BRICK:
        return laid(colour, V(0.45F, 0.42F, 0.36F), spot, 0.3F, 0.11F, 0.5F, 0.6F) *
               mottle(spot, 1.4F, 0.45F);
    case PLANKS:
        return laid(colour, colour * 0.1F, spot, 0.16F, 5, 0, 0.45F) * mottle(spot, 0.7F, 0.3F);
    case RIBBED:
        return colour * (1 - lines(spot.b, 0.2F, 0.04F, blur)) * mottle(spot, 1.2F, 0.25F);
    case GRASS:
        return mix(colour, V(0.2F, 0.19F, 0.06F),
                   0.6F * surface_noise(0.6F * spot.a, 0.6F * spot.b)) *
               mottle(spot, 0.3F, 0.5F) * mottle(spot, 0.06F, 0.8F);
    case LEAVES:
        spot = (struct spot){place[X] + 0.6F * place[Z], place[Y] + 0.6F * place[Z], blur / 2};
        return colour * mottle(spot, 0.45F, 1.4F) * mottle(spot, 0.11F, 1.7F);
    case WINDOWS:
        return level ? GREY(0.6F) : windows(colour, spot);
    case GOODS:
        return level ? colour : goods(colour, spot);
    case PAINT:
        return colour * mottle(spot, 0.8F, 0.14F);
    default:
        return colour;
    }
}
