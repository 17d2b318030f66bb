/* The built-in scenes: a world's background, its people and cars, and the flaws of coax. */
#include "hw/sim/view/view.h"

#include "hw/sim/view/cable.h"
#include "hw/sim/view/render/ambience.h"
#include "hw/sim/view/render/objects.h"

#include <stdlib.h>
#include <string.h>

/* In the order of sim_scene_names. */
static const struct {
    world_builder *build;
    enum crowd crowd;
    float flicker, herringbone;
} kinds[SIM_SCENE_COUNT] = {
    {.build = build_yard},
    {.build = build_shop, .flicker = 0.6F},
    {.build = build_gate},
    {.build = build_night},
    {.build = build_street},
    {.build = build_store, .crowd = CROWD_NOBODY},
    {.build = build_corridor, .flicker = 0.6F},
    {.build = build_parking, .herringbone = 2},
    {.build = build_yard, .crowd = CROWD_ALWAYS},
    {.build = build_yard, .crowd = CROWD_NOBODY},
};

struct scene {
    char name[32];
    uint32_t seed;
    enum crowd crowd;
    const struct background *background;
    struct cable cable;
    uint8_t *resized; /* the background's rows, if fields have another width */
    int resized_width;
};

static int scene_open(void *context, struct error *err)
{
    struct scene *scene = context;
    int index = text_find(sim_scene_names, scene->name);
    if (index < 0)
        return error_set(err, -EINVAL, "there is no scene '%s': the scenes are %s", scene->name,
                         text_join(sim_scene_names).text);
    scene->crowd = kinds[index].crowd;
    scene->background = background_acquire(kinds[index].build);
    const struct world *world = &scene->background->world;
    struct cable_flaws flaws = cable_usual_flaws;
    flaws.luma_noise = world->noise;
    flaws.chroma_noise = world->infrared ? 0.5F : 0.8F * world->noise;
    flaws.flicker = kinds[index].flicker;
    flaws.herringbone = kinds[index].herringbone;
    cable_init(&scene->cable, &flaws, scene->seed);
    return 0;
}

static void resize(struct scene *scene, int width)
{
    scene->resized = xreallocarray(scene->resized, BACKGROUND_HEIGHT, 2 * (size_t)width);
    scene->resized_width = width;
    for (int y = 0; y < BACKGROUND_HEIGHT; y++) {
        const uint8_t *from = scene->background->pixels[y];
        uint8_t *to = scene->resized + y * 2 * width;
        for (int x = 0; x < width; x++) {
            int nearest = x * BACKGROUND_WIDTH / width;
            to[2 * x] = from[2 * nearest];
            to[2 * x + 1] = from[2 * (nearest / 2 * 2 + x % 2) + 1];
        }
    }
}

static const uint8_t *background_row(struct scene *scene, const struct sim_field *field, int row)
{
    int y = (2 * row + field->bottom) * BACKGROUND_HEIGHT / standard_height(field->standard);
    if (field->width == BACKGROUND_WIDTH)
        return scene->background->pixels[y];
    if (field->width != scene->resized_width)
        resize(scene, field->width);
    return scene->resized + y * 2 * field->width;
}

static void scene_paint(void *context, const struct sim_field *field)
{
    struct scene *scene = context;
    int rows = standard_height(field->standard) / 2;
    struct actor actors[MOST_ACTORS];
    int count = actors_at(&scene->background->world, scene->crowd, scene->seed,
                          sim_field_time(field->standard, field->number), actors);
    for (int y = 0; y < rows && count > 0; y++)
        memcpy(field->rows + y * field->stride, background_row(scene, field, y),
               2 * (size_t)field->width);
    for (int i = 0; i < count; i++)
        actor_paint(&actors[i], scene->background, field);
    const uint8_t *clean[SIM_CAMERA_MAX_ROWS];
    for (int y = 0; y < rows; y++)
        clean[y] = count > 0 ? field->rows + y * field->stride : background_row(scene, field, y);
    cable_carry(&scene->cable, clean, field);
}

static void scene_listen(void *context, const struct sim_sound *sound)
{
    const struct scene *scene = context;
    ambience_play(&scene->background->world, scene->crowd, scene->seed, sound);
}

static void scene_free(void *context)
{
    struct scene *scene = context;
    background_release(scene->background);
    free(scene->resized);
    free(scene);
}

struct sim_view scene_view_new(const char *name, uint32_t seed)
{
    struct scene *scene = xcalloc(1, sizeof(*scene));
    TEXT_COPY(scene->name, name);
    scene->seed = seed;
    return (struct sim_view){scene, scene_open, scene_paint, scene_listen, scene_free};
}
