/*
 * The flaws that an analog camera and its coax add to a picture. They depend on the seed and the
 * field's number alone. Noise and tones come from tables, so that a field takes one quick pass.
 */
#pragma once

#include "hw/sim/parts/camera.h"

/* In levels. The strength of a random flaw is its standard deviation. */
struct cable_flaws {
    float luma_noise, chroma_noise; /* smeared along the line */
    float jitter;                   /* how early or late a line starts, in pixels */
    float clamp;                    /* how far a line's black level is off */
    float crawl;       /* colour carrier left in the luma, for each level of a colour edge */
    float hum;         /* a mains bar that rolls through the picture */
    float herringbone; /* a radio signal's drifting stripes */
    float flicker;     /* how far a field's gain is off, in per cent */
};

extern const struct cable_flaws cable_usual_flaws;

/* A row starts at one of so many places in a table. */
#define CABLE_NOISE_PLACES 16384
#define CABLE_TONE_PLACES  64
#define CABLE_ROW          (SIM_CAMERA_MAX_WIDTH + 16)

struct cable {
    struct cable_flaws flaws;
    uint32_t seed;
    int8_t noise[CABLE_NOISE_PLACES + CABLE_ROW][2]; /* YUYV */
    int16_t carrier[4][CABLE_ROW];                   /* at each quarter of its cycle */
    int16_t radio[CABLE_TONE_PLACES + CABLE_ROW];
};

void cable_init(struct cable *cable, const struct cable_flaws *flaws, uint32_t seed);

/* Paints the field from its clean rows of YUYV, which may be its own. Chroma must be 16 to 239. */
void cable_carry(const struct cable *cable, const uint8_t *const clean[],
                 const struct sim_field *field);
