/* People are drawn as a dozen rounded strokes; cars are traced like the rest of the world. */
#include "hw/sim/view/render/actors.h"

#include "hw/sim/view/render/objects.h"

#define STRIDE  1.45F /* metres, for two steps */
#define UP      V(0, 1, 0)
#define NEAREST 0.6F /* metres from the lens */

struct canvas {
    const struct background *background;
    const struct sim_field *field;
    int height; /* of the frame */
    vector light;
};

/* The pixels of the field that lie in a part of the picture; y counts the frame's lines. */
struct span {
    int left, right, top, bottom;
};

static struct span span_of(const struct canvas *canvas, struct outline outline)
{
    int width = canvas->field->width, top = (int)(saturate(outline.top) * canvas->height);
    return (struct span){(int)(saturate(outline.left) * width),
                         MIN((int)(saturate(outline.right) * width) + 1, width),
                         top + ((top ^ canvas->field->bottom) & 1),
                         MIN((int)(saturate(outline.bottom) * canvas->height) + 1, canvas->height)};
}

static bool is_hidden(const struct canvas *canvas, int x, int y, float depth)
{
    const uint8_t *depths = canvas->background->depths[y * BACKGROUND_HEIGHT / canvas->height];
    int behind = depths[x * BACKGROUND_WIDTH / canvas->field->width] + 1;
    return behind < MIN(depth * DEPTH_STEPS, UINT8_MAX);
}

static void blend(const struct canvas *canvas, int x, int y, vector colour, float cover)
{
    uint8_t *pixel = canvas->field->rows + y / 2 * canvas->field->stride + 2 * x;
    pixel[0] = (uint8_t)(pixel[0] + (colour[0] - pixel[0]) * cover + 0.5F);
    pixel[1] = (uint8_t)(pixel[1] + (colour[1 + x % 2] - pixel[1]) * cover + 0.5F);
}

/* A round limb between two places; or, if colour is NULL, a soft shadow on the ground. */
static void stroke(const struct canvas *canvas, vector from, vector to, float radius,
                   const vector *colour)
{
    const struct world *world = &canvas->background->world;
    struct projection a = lens_project(&world->lens, from), b = lens_project(&world->lens, to);
    if (MIN(a.depth, b.depth) < NEAREST)
        return;
    float across = radius / (a.depth + b.depth) / sqrtf(dot(world->lens.right, world->lens.right));
    float down = across * 4 / 3 * (colour ? 1 : 0.45F);
    struct span span =
        span_of(canvas, (struct outline){MIN(a.x, b.x) - across, MIN(a.y, b.y) - down,
                                         MAX(a.x, b.x) + across, MAX(a.y, b.y) + down});
    vector bright = world_expose(world, colour ? *colour * canvas->light * 1.2F : GREY(0));
    vector dark = world_expose(world, colour ? *colour * canvas->light * 0.5F : GREY(0));
    float edge = colour ? across * canvas->field->width / 1.3F : 1.5F, opacity = colour ? 1 : 0.35F;

    /* From here on, distances are in radii. */
    float dx = (b.x - a.x) / across, dy = (b.y - a.y) / down,
          per_length = 1 / (dx * dx + dy * dy + 1e-6F);
    float step = 1 / (canvas->field->width * across);
    for (int y = span.top; y < span.bottom; y += 2) {
        float py = ((y + 0.5F) / canvas->height - a.y) / down;
        for (int x = span.left; x < span.right; x++) {
            float px = (x + 0.5F) * step - a.x / across;
            float along = saturate((px * dx + py * dy) * per_length);
            float ox = px - along * dx, oy = py - along * dy, squared = ox * ox + oy * oy;
            if (squared >= 1 ||
                is_hidden(canvas, x, y, a.depth + (b.depth - a.depth) * along - 2 * radius - 0.2F))
                continue;
            blend(canvas, x, y,
                  mix(bright, dark, saturate(0.3F + 0.35F * (ox + oy) + 0.35F * squared)),
                  opacity * saturate((1 - sqrtf(squared)) * edge));
        }
    }
}

struct outfit {
    vector coat, trousers, skin, hair, shoes;
};

static struct outfit choose_outfit(uint32_t looks)
{
    static const vector coats[] = {
        {0.03F, 0.05F, 0.14F}, {0.35F, 0.03F, 0.03F}, {0.02F, 0.02F, 0.02F}, {0.65F, 0.65F, 0.62F},
        {0.07F, 0.12F, 0.06F}, {0.7F, 0.3F, 0.02F},   {0.1F, 0.22F, 0.42F}};
    static const vector trousers[] = {
        {0.03F, 0.05F, 0.11F}, {0.015F, 0.015F, 0.02F}, {0.09F, 0.075F, 0.05F}};
    static const vector skins[] = {
        {0.56F, 0.34F, 0.24F}, {0.36F, 0.2F, 0.12F}, {0.15F, 0.08F, 0.05F}};
    return (struct outfit){coats[looks % ARRAY_LEN(coats)],
                           trousers[(looks >> 8) % ARRAY_LEN(trousers)],
                           skins[(looks >> 12) % ARRAY_LEN(skins)],
                           V(0.05F, 0.03F, 0.015F) * (0.3F + (looks >> 16) % 3), GREY(0.02F)};
}

static vector swung(const struct actor *actor, float angle, float length)
{
    return (actor->heading * sinf(angle) - UP * cosf(angle)) * length;
}

/* The leg and arm on one side. outwards is a metre to that side. */
static void paint_limbs(const struct canvas *canvas, const struct actor *actor,
                        const struct outfit *outfit, vector hips, vector outwards, float phase)
{
    float swing = 0.42F * actor->pace * sinf(phase),
          bend = 0.8F * actor->pace * saturate(cosf(phase + 0.5F));
    vector hip = hips + outwards * 0.085F, knee = hip + swung(actor, swing + 0.2F * bend, 0.44F);
    vector ankle = knee + swung(actor, swing - bend, 0.43F);
    stroke(canvas, ankle, ankle + actor->heading * 0.15F, 0.055F, &outfit->shoes);
    stroke(canvas, knee, ankle + UP * 0.05F, 0.07F, &outfit->trousers);
    stroke(canvas, hip, knee, 0.095F, &outfit->trousers);

    vector shoulder = hips + UP * 0.47F + outwards * 0.19F;
    vector elbow = shoulder + swung(actor, -0.8F * swing, 0.29F) + outwards * 0.04F;
    vector forearm = swung(actor, 0.35F - swing, 0.25F);
    stroke(canvas, elbow + forearm, elbow + forearm * 1.25F, 0.042F, &outfit->skin);
    stroke(canvas, elbow, elbow + forearm * 0.9F, 0.052F, &outfit->coat);
    stroke(canvas, shoulder, elbow, 0.064F, &outfit->coat);
}

static void paint_person(const struct canvas *canvas, const struct actor *actor)
{
    const struct world *world = &canvas->background->world;
    struct outfit outfit = choose_outfit(actor->looks);
    float phase = 2 * (float)M_PI * actor->travelled / STRIDE;
    vector to_lens = world->lens.eye - actor->place, side = cross(UP, actor->heading);
    vector hips = actor->place + UP * (0.92F + 0.02F * actor->pace * cosf(2 * phase));
    vector shadow = world->towards_sun * V(-1.5F, 0, -1.5F) / MAX(world->towards_sun[Y], 0.5F);
    stroke(canvas, actor->place, actor->place + shadow, 0.36F, NULL);

    float near = dot(side, to_lens) > 0 ? 1 : -1;
    paint_limbs(canvas, actor, &outfit, hips, side * -near, phase - near * (float)M_PI / 2);
    stroke(canvas, hips + UP * 0.1F, hips + UP * 0.38F, 0.175F, &outfit.coat);
    stroke(canvas, hips + UP * 0.46F - side * 0.14F, hips + UP * 0.46F + side * 0.14F, 0.09F,
           &outfit.coat);
    paint_limbs(canvas, actor, &outfit, hips, side * near, phase + near * (float)M_PI / 2);

    vector face = hips + UP * 0.66F + actor->heading * 0.04F, crown = hips + UP * 0.73F;
    stroke(canvas, face - UP * 0.02F, face + UP * 0.03F, 0.088F, &outfit.skin);
    stroke(canvas, crown - UP * 0.02F - actor->heading * 0.02F, crown, 0.1F, &outfit.hair);
    if (dot(actor->heading, unit(to_lens)) > -0.2F)
        stroke(canvas, face - UP * 0.02F, face + UP * 0.01F + actor->heading * 0.02F, 0.075F,
               &outfit.skin);
}

static void paint_car_row(const struct canvas *canvas, const struct solid *parts,
                          const struct span *spans, int y)
{
    const struct world *world = &canvas->background->world;
    float depths[SIM_CAMERA_MAX_WIDTH] = {0};
    for (int i = 0; i < CAR_SOLIDS; i++) {
        vector last_normal = {0}, colour = {0};
        for (int x = spans[i].left; y >= spans[i].top && y < spans[i].bottom && x < spans[i].right;
             x++) {
            vector normal, ray = lens_ray(&world->lens, (x + 0.5F) / canvas->field->width,
                                          (y + 0.5F) / canvas->height);
            float depth = solid_hit(&parts[i], world->lens.eye, ray, &normal);
            if (isinf(depth) || (depths[x] > 0 && depth > depths[x]) ||
                is_hidden(canvas, x, y, depth))
                continue;
            if (dot(normal, last_normal) < 0.99F) {
                vector light = world->skylight * (0.7F + 0.3F * normal[Y]) +
                               world->sunlight * saturate(dot(normal, world->towards_sun));
                colour = world_expose(world, surface_colour(&parts[i], GREY(0), normal, 9) * light);
                last_normal = normal;
            }
            depths[x] = depth;
            blend(canvas, x, y, colour, 1);
        }
    }
}

static void paint_car(const struct canvas *canvas, const struct actor *actor)
{
    static const vector paints[] = {{0.7F, 0.7F, 0.7F},
                                    {0.35F, 0.02F, 0.02F},
                                    {0.3F, 0.32F, 0.35F},
                                    {0.03F, 0.09F, 0.3F},
                                    {0.02F, 0.1F, 0.07F}};
    struct solid parts[CAR_SOLIDS];
    struct span spans[CAR_SOLIDS];
    build_car(parts, actor->place, X, paints[actor->looks % ARRAY_LEN(paints)]);
    stroke(canvas, actor->place - V(1.2F, 0, 0), actor->place + V(1.2F, 0, 0), 1.5F, NULL);
    int top = canvas->height, bottom = 0;
    for (int i = 0; i < CAR_SOLIDS; i++) {
        spans[i] = span_of(canvas, solid_outline(&parts[i], &canvas->background->world.lens));
        top = MIN(top, spans[i].top), bottom = MAX(bottom, spans[i].bottom);
    }
    for (int y = top; y < bottom; y += 2)
        paint_car_row(canvas, parts, spans, y);
}

void actor_paint(const struct actor *actor, const struct background *background,
                 const struct sim_field *field)
{
    const struct world *world = &background->world;
    struct canvas canvas = {background, field, standard_height(field->standard), GREY(0)};
    if (actor->is_car) {
        paint_car(&canvas, actor);
        return;
    }
    /* Several heights, so that a person passes into shade by degrees. */
    vector facing = unit(unit(world->lens.eye - actor->place) + UP);
    for (int i = 1; i <= 4; i++)
        canvas.light += world_light(world, actor->place + UP * (0.4F * i), facing) / 4;
    paint_person(&canvas, actor);
}
