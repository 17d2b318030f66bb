/* A tiled wall in noise, with a block that crosses it. */
#include "hw/sim/view/view.h"

#include "common/clock.h"
#include "hw/sim/view/chance.h"
#include "hw/sim/view/grain.h"

#include <stdlib.h>
#include <string.h>

const char *const sim_scene_names[] = {"yard", "shop", "gate", "store", "street", "night", "corridor", "parking", "busy", "idle", NULL};

struct scene {
    char name[32];
    uint32_t seed;
    bool busy;
    struct grain grain;
    uint8_t rows[2][2 * SIM_CAMERA_MAX_WIDTH];
};

static int scene_open(void *context, struct error *err)
{
    struct scene *scene = context;
    int index = text_find(sim_scene_names, scene->name);
    if (index < 0)
        return error_set(err, -EINVAL, "there is no scene '%s': the scenes are %s", scene->name,
                         text_join(sim_scene_names).text);
    scene->busy = index % 2 == 0;
    grain_init(&scene->grain, 3, 2);
    for (int y = 0; y < 2; y++) {
        for (int x = 0; x < 2 * SIM_CAMERA_MAX_WIDTH; x++)
            scene->rows[y][x] = x % 2 ? 112 + x % 4 * 8 : 80 + (x / 128 + y) % 2 * 40;
    }
    return 0;
}

static void scene_paint(void *context, const struct sim_field *field)
{
    const struct scene *scene = context;
    int rows = standard_height(field->standard) / 2, side = field->width / 16;
    int64_t time = sim_field_time(field->standard, field->number);
    int left = time % (8 * SECOND) * (field->width - side) / (8 * SECOND);
    for (int y = 0; y < rows; y++) {
        uint8_t *row = field->rows + y * field->stride;
        grain_add(&scene->grain, chance_hash(field->number * rows + y, scene->seed),
                  scene->rows[y / 32 % 2], row, field->width);
        for (int x = 0; scene->busy && y > rows / 2 && y < rows * 3 / 4 && x < side; x++)
            row[2 * (left + x)] += 90;
    }
}

struct sim_view scene_view_new(const char *name, uint32_t seed)
{
    struct scene *scene = xcalloc(1, sizeof(*scene));
    TEXT_COPY(scene->name, name);
    scene->seed = seed;
    return (struct sim_view){scene, scene_open, scene_paint, NULL, free};
}
