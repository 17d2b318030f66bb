/*
 * This processor's vector kernels against the plain ones, bit for bit, on random and extreme input.
 * It uses no library, so that tests/e2e/media/test_neon.py can build it for another processor.
 */
#include "media/filter/kernels.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ROUNDS  3000
#define BLOCKS  3
#define WIDTH   (BLOCKS * BLOCK_SIDE)
#define STRIDE  (2 * WIDTH + 1) /* nothing is aligned */
#define SKIPPED 77              /* to Automake */

struct input {
    uint8_t rows[2 * BLOCK_SIDE][STRIDE];
    struct block_mean mean;
    struct patch patch;
    int gain, reach, tolerance, detail;
    struct block_mean line_means[BLOCKS];
    struct line_flaws flaws;
    int line_row, line_reach;
    bool flag, skipped[BLOCKS];
};

struct output {
    uint8_t luma[WIDTH], chroma[WIDTH];
    uint16_t sums[WIDTH / CELL_SIDE], packed_sums[WIDTH / CELL_SIDE];
    struct block_mean mean;
    struct block_energy energy;
    uint8_t rendered[2 * BLOCK_SIDE][BLOCK_SIDE + 1];
    uint8_t deinterlaced[WIDTH];
    uint8_t smoothed[BLOCK_SIDE][BLOCK_SIDE + 1];
    struct line_sums line_sums;
    uint8_t corrected[WIDTH + 1];
};

static int below(int limit)
{
    static uint64_t state = 1;
    state = state * 6364136223846793005 + 1442695040888963407;
    return (int)((state >> 33) % limit);
}

/* Any level, a narrow band of them, the two extremes, or only one of those. */
static int sample(int style, int most)
{
    const int choices[] = {below(most + 1), most / 2 + below(most / 12), most * below(2), 0, most};
    return choices[style];
}

static int either_sign(int most)
{
    return sample(below(5), most) * (below(2) ? 1 : -1);
}

/* Its pixels start at the second byte of the first row. Some equal their means, or nearly. */
static void invent_line(struct input *in, int style)
{
    in->line_row = below(BLOCK_SIDE);
    for (int x = 0; x < WIDTH; x++) {
        int near = (in->rows[0][x + 1] << MEAN_SHIFT) | below(2);
        in->line_means[x / BLOCK_SIDE].luma[in->line_row][x % BLOCK_SIDE] =
            below(4) ? sample(style, UINT8_MAX << MEAN_SHIFT) : near;
    }
    for (int block = 0; block < BLOCKS; block++)
        in->skipped[block] = !below(4);
    in->line_reach = sample(below(5), LINE_REACH_MOST);
    in->flaws.offset = either_sign(32 << FLAW_SHIFT);
    in->flaws.gain = either_sign(GAIN_ONE / 10);
    in->flaws.shift = either_sign(GAIN_ONE / 2);
}

static void invent(struct input *in)
{
    int pixel_style = below(5), mean_style = below(5);
    for (size_t i = 0; i < sizeof(in->rows); i++)
        ((uint8_t *)in->rows)[i] = sample(pixel_style, UINT8_MAX);
    for (size_t i = 0; i < sizeof(in->patch); i++)
        ((uint8_t *)&in->patch)[i] = sample(pixel_style, UINT8_MAX);
    for (size_t i = 0; i < sizeof(in->mean) / sizeof(int16_t); i++)
        ((int16_t *)&in->mean)[i] = sample(mean_style, UINT8_MAX << MEAN_SHIFT);
    in->gain = sample(below(5), GAIN_ONE);
    in->reach = sample(below(5), INT8_MAX);
    in->tolerance = below(4) ? below(73) : -UINT8_MAX;
    in->detail = below(9);
    in->flag = below(2);
    invent_line(in, mean_style);
}

static void run(const struct kernels *kernels, struct input *in, struct output *out)
{
    uint8_t *pixels = (uint8_t *)in->rows;
    memset(out, 0, sizeof(*out));
    kernels->unpack(out->luma, in->detail ? out->chroma : NULL, pixels, WIDTH, in->flag);
    kernels->sum_cells(out->sums, pixels, STRIDE, WIDTH);
    kernels->sum_packed_cells(out->packed_sums, pixels, STRIDE, WIDTH, in->flag);

    out->mean = in->mean;
    kernels->track(&out->mean, &(struct block_pixels){pixels, pixels + BLOCK_SIDE * STRIDE, STRIDE},
                   in->gain, &out->energy);
    uint8_t *rendered = (uint8_t *)out->rendered;
    ptrdiff_t stride = sizeof(out->rendered[0]);
    kernels->render(&in->mean,
                    &(struct block_pixels){rendered, rendered + BLOCK_SIDE * stride, stride});

    struct field_rows rows = {.tolerance = in->tolerance, .detail = in->detail};
    for (int i = 0; i < FIELD_ROWS; i++) {
        rows.now[i] = in->rows[i];
        rows.before[i] = in->rows[FIELD_ROWS + i];
    }
    kernels->deinterlace(out->deinterlaced, &rows, WIDTH);
    kernels->smooth((uint8_t *)out->smoothed, sizeof(out->smoothed[0]), &in->patch, in->flag,
                    in->reach);

    struct line line = {pixels + 1, in->line_means, in->line_row, BLOCKS};
    kernels->measure_line(&out->line_sums, &line, in->skipped, in->line_reach);
    kernels->correct_line(out->corrected, &line, in->flaws);
}

#define DIFFERS(field) (memcmp(&plain->field, &vector->field, sizeof(plain->field)) != 0)

static const char *disagreement(const struct output *plain, const struct output *vector)
{
    return DIFFERS(luma) || DIFFERS(chroma)   ? "unpack"
           : DIFFERS(sums)                    ? "sum_cells"
           : DIFFERS(packed_sums)             ? "sum_packed_cells"
           : DIFFERS(mean) || DIFFERS(energy) ? "track"
           : DIFFERS(rendered)                ? "render"
           : DIFFERS(deinterlaced)            ? "deinterlace"
           : DIFFERS(smoothed)                ? "smooth"
           : DIFFERS(line_sums)               ? "measure_line"
           : DIFFERS(corrected)               ? "correct_line"
                                              : NULL;
}

int main(void)
{
    const struct kernels *kernels = kernels_fastest();
    if (kernels == &kernels_plain)
        return SKIPPED;
    for (int round = 0; round < ROUNDS; round++) {
        struct input in;
        struct output plain, vector;
        invent(&in);
        run(&kernels_plain, &in, &plain);
        run(kernels, &in, &vector);
        const char *kernel = disagreement(&plain, &vector);
        if (kernel) {
            printf("%s %s differs from plain C in round %d\n", kernels->name, kernel, round);
            return EXIT_FAILURE;
        }
    }
    printf("%s agrees with plain C\n", kernels->name);
    return EXIT_SUCCESS;
}
