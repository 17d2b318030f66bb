#include "hw/sim/view/render/background.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

#define PATCH                                                                                      \
    4 /* pixels; light is worked out at a patch's corners, and inside only if they differ */
#define HAZE     350.0F /* metres */
#define VIGNETTE 0.55F
#define CORNERS  (BACKGROUND_WIDTH / PATCH + 1)

struct shared {
    struct background background;
    LIST_ENTRY(shared) link;
    world_builder *build;
    int borrowers;
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static LIST_HEAD(, shared) backgrounds;

struct hit {
    const struct solid *solid; /* NULL for the sky */
    float depth;
    vector normal;
};

/* A row of patches, with the first row and column of the next. */
struct band {
    const struct world *world;
    struct outline outlines[MOST_SOLIDS];
    int top;
    struct hit hits[PATCH + 1][BACKGROUND_WIDTH + 1];
    vector corners[2][CORNERS];
    vector rows[3][BACKGROUND_WIDTH]; /* exposed, awaiting the blur */
};

static vector ray_at(const struct band *band, int x, int row)
{
    return lens_ray(&band->world->lens, (x + 0.5F) / BACKGROUND_WIDTH,
                    (band->top + row + 0.5F) / BACKGROUND_HEIGHT);
}

static vector place_at(const struct band *band, int x, int row)
{
    return band->world->lens.eye + ray_at(band, x, row) * band->hits[row][x].depth;
}

static vector light_at(const struct band *band, int x, int row)
{
    const struct hit *hit = &band->hits[row][x];
    return hit->solid ? world_light(band->world, place_at(band, x, row), hit->normal) : GREY(0);
}

static void trace_row(struct band *band, int row)
{
    const struct world *world = band->world;
    struct hit *hits = band->hits[row];
    float y = MIN((band->top + row + 0.5F) / BACKGROUND_HEIGHT, 1);
    for (int x = 0; x <= BACKGROUND_WIDTH; x++)
        hits[x] = (struct hit){.depth = INFINITY};
    for (int i = 0; i < world->solid_count; i++) {
        struct outline outline = band->outlines[i];
        if (y < outline.top || y > outline.bottom)
            continue;
        for (int x = outline.left * BACKGROUND_WIDTH; x <= (int)(outline.right * BACKGROUND_WIDTH);
             x++) {
            struct hit hit = {.solid = &world->solids[i]};
            hit.depth = solid_hit(hit.solid, world->lens.eye, ray_at(band, x, row), &hit.normal);
            if (hit.depth < hits[x].depth)
                hits[x] = hit;
        }
    }
}

static bool is_lit_evenly(const struct band *band, int patch, const struct hit *hit)
{
    for (int corner = 0; corner < 4; corner++) {
        const struct hit *other = &band->hits[corner / 2 * PATCH][(patch + corner % 2) * PATCH];
        float first = band->corners[0][patch][Y],
              light = band->corners[corner / 2][patch + corner % 2][Y];
        if (other->solid != hit->solid || dot(other->normal, hit->normal) < 0.8F ||
            fabsf(light - first) > 0.2F * first)
            return false;
    }
    return true;
}

static vector shade(const struct band *band, int x, int row)
{
    const struct world *world = band->world;
    const struct hit *hit = &band->hits[row][x];
    vector ray = ray_at(band, x, row);
    if (!hit->solid) {
        float scale = 1 / (fabsf(ray[Y]) + 0.12F);
        return mix(world->sky, GREY(world->sky[Z]), surface_noise(ray[X] * scale, ray[Z] * scale));
    }
    if (hit->solid->surface == GLOW)
        return hit->solid->colour;

    int patch = x / PATCH;
    float across = (float)(x % PATCH) / PATCH;
    const vector *upper = band->corners[0] + patch, *lower = band->corners[1] + patch;
    vector light = is_lit_evenly(band, patch, hit)
                       ? mix(mix(upper[0], upper[1], across), mix(lower[0], lower[1], across),
                             (float)row / PATCH)
                       : light_at(band, x, row);
    float blur = hit->depth * 1.6F / BACKGROUND_WIDTH / sqrtf(fabsf(dot(ray, hit->normal)) + 0.02F);
    vector colour = surface_colour(hit->solid, place_at(band, x, row), hit->normal, blur);
    return mix(colour * light, world->sky, saturate(hit->depth / HAZE) * saturate(hit->depth / 40));
}

/* An analog picture is soft, and its colour softer. */
static void store_row(struct background *background, const struct band *band, int y)
{
    const vector *above = band->rows[MAX(y - 1, 0) % 3], *middle = band->rows[y % 3];
    const vector *below = band->rows[MIN(y + 1, BACKGROUND_HEIGHT - 1) % 3];
    for (int x = 0; x < BACKGROUND_WIDTH; x++) {
        vector sides = middle[MAX(x - 1, 0)] + middle[MIN(x + 1, BACKGROUND_WIDTH - 1)];
        vector soft = (2.5F * middle[x] + 1.25F * sides + above[x] + below[x]) / 7;
        background->pixels[y][2 * x] = (uint8_t)(soft[0] + 0.5F);
        background->pixels[y][2 * x + 1] = (uint8_t)(soft[1 + x % 2] + 0.5F);
    }
}

static void draw_row(struct background *background, struct band *band, int row)
{
    int y = band->top + row;
    for (int x = 0; x < BACKGROUND_WIDTH; x++) {
        vector off = V((float)x / BACKGROUND_WIDTH - 0.5F, (float)y / BACKGROUND_HEIGHT - 0.5F, 0);
        band->rows[y % 3][x] =
            world_expose(band->world, shade(band, x, row) * (1 - VIGNETTE * dot(off, off)));
        background->depths[y][x] = (uint8_t)MIN(band->hits[row][x].depth * DEPTH_STEPS, UINT8_MAX);
    }
    if (y > 0)
        store_row(background, band, y - 1);
}

static void draw(struct background *background)
{
    const struct world *world = &background->world;
    struct band *band = xcalloc(1, sizeof(*band));
    band->world = world;
    for (int i = 0; i < world->solid_count; i++)
        band->outlines[i] = solid_outline(&world->solids[i], &world->lens);
    for (band->top = -PATCH; band->top < BACKGROUND_HEIGHT; band->top += PATCH) {
        memcpy(band->hits[0], band->hits[PATCH], sizeof(band->hits[0]));
        memcpy(band->corners[0], band->corners[1], sizeof(band->corners[0]));
        for (int row = 1; row <= PATCH; row++)
            trace_row(band, row);
        for (int corner = 0; corner < CORNERS; corner++)
            band->corners[1][corner] = light_at(band, corner * PATCH, PATCH);
        for (int row = 0; row < PATCH && band->top >= 0; row++)
            draw_row(background, band, row);
    }
    store_row(background, band, BACKGROUND_HEIGHT - 1);
    free(band);
}

const struct background *background_acquire(world_builder *build)
{
    pthread_mutex_lock(&lock);
    struct shared *shared;
    LIST_FOREACH (shared, &backgrounds, link) {
        if (shared->build == build)
            break;
    }
    if (!shared) {
        shared = xcalloc(1, sizeof(*shared));
        shared->build = build;
        build(&shared->background.world);
        draw(&shared->background);
        LIST_INSERT_HEAD(&backgrounds, shared, link);
    }
    shared->borrowers++;
    pthread_mutex_unlock(&lock);
    return &shared->background;
}

void background_release(const struct background *background)
{
    struct shared *shared = (struct shared *)background;
    pthread_mutex_lock(&lock);
    if (shared && --shared->borrowers == 0) {
        LIST_REMOVE(shared, link);
        free(shared);
    }
    pthread_mutex_unlock(&lock);
}
