#include "hw/sim/view/render/ambience.h"

#include "common/clock.h"

#include <libavutil/mathematics.h>

#define SLICES_A_SECOND 100 /* loudness is steady within a slice */
#define LOOP_SECONDS    16  /* the noise repeats, which keeps its argument exact in a float */
#define STEP_LENGTH     0.725F

/* As fractions of full scale. */
struct levels {
    float rumble, hiss, chime;
};

static struct levels levels_at(const struct world *world, enum crowd crowd, uint32_t seed,
                               int64_t time)
{
    struct levels levels = {.rumble = 0.02F, .hiss = 0.004F};
    struct actor actors[MOST_ACTORS];
    int count = actors_at(world, crowd, seed, time, actors);
    for (const struct actor *actor = actors; actor < actors + count; actor++) {
        vector offset = actor->place - world->lens.eye;
        float nearness = 30 / (30 + dot(offset, offset));
        if (actor->is_car) {
            levels.rumble += 0.5F * nearness, levels.hiss += 0.08F * nearness;
            continue;
        }
        levels.hiss +=
            0.15F * nearness * actor->pace * expf(-25 * fmodf(actor->travelled, STEP_LENGTH));
        if (world->door_chime)
            levels.chime += 0.3F * expf(-2.5F * actor->travelled);
    }
    return levels;
}

void ambience_play(const struct world *world, enum crowd crowd, uint32_t seed,
                   const struct sim_sound *sound)
{
    struct levels levels = {0};
    int slice = MAX(sound->rate / SLICES_A_SECOND, 1);
    for (int i = 0; i < sound->count; i++) {
        int64_t number = MAX(sound->first + i, 0);
        if (i == 0 || number % slice == 0)
            levels = levels_at(world, crowd, seed,
                               av_rescale(number - number % slice, SECOND, sound->rate));
        float seconds = (float)(number % ((int64_t)LOOP_SECONDS * sound->rate)) / sound->rate;
        float level = levels.rumble * (2 * surface_noise(300 * seconds, seed % 97) - 1) +
                      levels.hiss * (2 * surface_noise(2500 * seconds, seed % 89) - 1);
        if (levels.chime > 0.001F)
            level += levels.chime * sinf(2 * (float)M_PI * 880 * fmodf(seconds, 1));
        sound->samples[i] = (int16_t)(INT16_MAX * CLAMP(level, -1, 1));
    }
}
