#include "hw/sim/view/cable.h"

#include "common/clock.h"
#include "hw/sim/view/render/random.h"

#include <math.h>
#include <string.h>

#define TURN (2 * (float)M_PI)

/* Luma is kept within these before noise is added, so that it stays from 1 to 254. */
#define BLACK      16
#define BRIGHTEST  239
#define NOISE_PEAK 15

/* Luma is worked out in 64ths of a level. */
#define FRACTION 6
#define LEVEL    (1 << FRACTION)

#define CARRIER_A_PIXEL 0.32842F /* cycles of PAL's 4.43 MHz */
#define RADIO_A_PIXEL   (5.0F / CABLE_TONE_PLACES)
#define RADIO_A_LINE    15 /* places in its table */
#define HUM_PERIOD      (3300 * MILLISECOND)
#define WEAKEST_EDGE    4 /* some carrier is left even where the colour is flat */
#define STRONGEST_EDGE  127
#define PADDING         4 /* bytes at each end of a row */

/* A lane is a pixel: its luma, and then its Cb or Cr. */
#define LANES 16
typedef int16_t lanes __attribute__((vector_size(2 * LANES), aligned(1), may_alias));
typedef uint16_t unsigned_lanes __attribute__((vector_size(2 * LANES), aligned(1), may_alias));
typedef uint32_t lane_pairs __attribute__((vector_size(2 * LANES)));
typedef uint8_t lane_bytes __attribute__((vector_size(2 * LANES), aligned(1), may_alias));

#define LOW_BYTES(at)  (*(const unsigned_lanes *)(at)&0xFF)
#define HIGH_BYTES(at) (*(const unsigned_lanes *)(at) >> 8)
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#define LUMA(at)             LOW_BYTES(at)
#define CHROMA(at)           ((lanes)HIGH_BYTES(at))
#define PIXELS(luma, chroma) ((unsigned_lanes)(luma) | (unsigned_lanes)(chroma) << 8)
#else
#define LUMA(at)             HIGH_BYTES(at)
#define CHROMA(at)           ((lanes)LOW_BYTES(at))
#define PIXELS(luma, chroma) ((unsigned_lanes)(luma) << 8 | (unsigned_lanes)(chroma))
#endif

const struct cable_flaws cable_usual_flaws = {
    .luma_noise = 2.5F,
    .chroma_noise = 2,
    .jitter = 0.15F,
    .clamp = 0.7F,
    .crawl = 0.6F,
    .hum = 3,
};

/* What happens to one row. */
struct line {
    const uint8_t *here, *above; /* padded */
    const uint8_t *beside;       /* here, moved by a pixel to the side that the line slips to */
    uint16_t here_weight, beside_weight; /* in 256ths */
    int16_t black;
    const int16_t *carrier, *radio;
    const int8_t *noise;
};

/* A number with a standard deviation of 1, never beyond 3. */
static float bell(uint32_t random)
{
    return ((random & 0x3FF) + (random >> 10 & 0x3FF) + (random >> 20 & 0x3FF) - 1534.5F) / 512;
}

/* The sum of `span` white samples, which moves along one sample at a time. */
static int8_t smeared(uint32_t seed, int place, int span, float deviation)
{
    float sum = 0;
    for (int i = 0; i < span; i++)
        sum += bell(random_hash(place + i, seed));
    long level = lrintf(sum * deviation / sqrtf(span));
    return (int8_t)CLAMP(level, -NOISE_PEAK, NOISE_PEAK);
}

void cable_init(struct cable *cable, const struct cable_flaws *flaws, uint32_t seed)
{
    cable->flaws = *flaws;
    cable->seed = seed;
    for (int x = 0; x < (int)ARRAY_LEN(cable->noise); x++) {
        cable->noise[x][0] = smeared(0, x, 3, flaws->luma_noise);
        cable->noise[x][1] = smeared(1 + x % 2, x / 2, 6, flaws->chroma_noise);
    }
    /* An edge's measure is about 8/3 of its slope; see carry_row(). */
    float height = LEVEL * flaws->crawl * 3 / 8;
    for (int quarter = 0; quarter < 4; quarter++)
        for (int x = 0; x < CABLE_ROW; x++)
            cable->carrier[quarter][x] =
                (int16_t)lrintf(height * sinf(TURN * (CARRIER_A_PIXEL * x + quarter / 4.0F)));
    for (int x = 0; x < (int)ARRAY_LEN(cable->radio); x++)
        cable->radio[x] = (int16_t)(LEVEL * flaws->herringbone * sinf(TURN * RADIO_A_PIXEL * x));
}

/* Writes whole vectors. */
static inline __attribute__((always_inline)) void carry_row(struct line line, uint8_t *to,
                                                            int width)
{
    for (int x = 0; x < width; x += LANES) {
        const uint8_t *here = line.here + 2 * x;
        lanes chroma = CHROMA(here);
        lanes across = CHROMA(here + 4) - chroma, down = CHROMA(line.above + 2 * x) - chroma;
        /* Their sizes, nearly, summed for Cb and Cr. Rows of a field are two lines apart. */
        lane_pairs halves = (lane_pairs)(2 * (across ^ across >> 15) + (down ^ down >> 15));
        lanes edge = (lanes)halves + (lanes)(halves << 16 | halves >> 16) + WEAKEST_EDGE;
        edge = (edge | (edge > STRONGEST_EDGE)) & STRONGEST_EDGE;

        unsigned_lanes mixed =
            LUMA(here) * line.here_weight + LUMA(line.beside + 2 * x) * line.beside_weight;
        lanes luma = (lanes)(mixed >> (8 - FRACTION)) + line.black +
                     edge * *(const lanes *)(line.carrier + x) + *(const lanes *)(line.radio + x);
        luma >>= FRACTION; /* above black */
        luma = (luma & ~(luma >> 15)) + (BLACK - BRIGHTEST);
        luma = (luma & luma >> 15) + BRIGHTEST;

        *(lane_bytes *)(to + 2 * x) =
            (lane_bytes)PIXELS(luma, chroma) + *(const lane_bytes *)(line.noise + 2 * x);
    }
}

#ifdef __x86_64__
__attribute__((target("avx2"))) static void carry_row_avx2(struct line line, uint8_t *to, int width)
{
    carry_row(line, to, width);
}
#endif

static void carry_row_quickly(struct line line, uint8_t *to, int width)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2")) {
        carry_row_avx2(line, to, width);
        return;
    }
#endif
    carry_row(line, to, width);
}

/* What the lines of a field share. */
struct field_errors {
    uint32_t seed;
    int64_t first_line; /* counted from the first field's */
    float gain, lateness, black;
    float hum_phase, hum_a_row; /* in turns */
};

static struct field_errors errors_of(const struct cable *cable, const struct sim_field *field)
{
    const struct cable_flaws *flaws = &cable->flaws;
    uint32_t seed = random_hash(field->number, cable->seed);
    uint32_t frame_seed = random_hash(cable->seed, field->number / 2);
    int64_t hum_time = sim_field_time(field->standard, field->number) + cable->seed;
    return (struct field_errors){
        .seed = seed,
        .first_line = (625 * field->number + 1) / 2,
        .gain = 1 + flaws->flicker / 100 * bell(seed),
        .lateness = 0.7F * flaws->jitter * bell(random_next(&frame_seed)),
        .black = 0.7F * flaws->clamp * bell(random_next(&frame_seed)),
        .hum_phase = (float)(hum_time % HUM_PERIOD) / HUM_PERIOD,
        .hum_a_row = 2.0F / standard_height(field->standard),
    };
}

static struct line plan_line(const struct cable *cable, const struct field_errors *errors, int y,
                             const uint8_t *here, const uint8_t *above)
{
    const struct cable_flaws *flaws = &cable->flaws;
    uint32_t seed = errors->seed + y;
    float lateness = errors->lateness + flaws->jitter * bell(random_next(&seed));
    float black = errors->black + flaws->clamp * bell(random_next(&seed)) +
                  flaws->hum * sinf(TURN * (errors->hum_phase + y * errors->hum_a_row));
    int weight = (int)(256 * errors->gain + 0.5F);
    int beside_weight = (int)(weight * MIN(fabsf(lateness), 1));
    int64_t number = errors->first_line + y;
    return (struct line){
        .here = here,
        .above = above,
        .beside = here + (lateness > 0 ? -2 : 2),
        .here_weight = weight - beside_weight,
        .beside_weight = beside_weight,
        .black = (int16_t)(LEVEL * (black + 0.5F - BLACK * errors->gain)),
        .carrier = cable->carrier[3 * number % 4], /* three quarters of a cycle on, each line */
        .radio = cable->radio + RADIO_A_LINE * number % CABLE_TONE_PLACES,
        .noise = cable->noise[random_next(&seed) % CABLE_NOISE_PLACES & ~1U],
    };
}

void cable_carry(const struct cable *cable, const uint8_t *const clean[],
                 const struct sim_field *field)
{
    struct field_errors errors = errors_of(cable, field);
    size_t bytes = 2 * (size_t)field->width;
    uint8_t copies[2][2 * CABLE_ROW + 2 * PADDING] = {0}, spare[2 * CABLE_ROW];
    for (int y = 0; y < standard_height(field->standard) / 2; y++) {
        uint8_t *here = copies[y % 2] + PADDING, *row = field->rows + y * field->stride;
        memcpy(here - PADDING, clean[y], PADDING);
        memcpy(here, clean[y], bytes);
        memcpy(here + bytes, clean[y] + bytes - PADDING, PADDING);
        const uint8_t *above = y > 0 ? copies[(y - 1) % 2] + PADDING : here;

        uint8_t *to = field->width % LANES ? spare : row;
        carry_row_quickly(plan_line(cable, &errors, y, here, above), to, field->width);
        if (to == spare)
            memcpy(row, spare, bytes);
    }
}
