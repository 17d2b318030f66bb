/* A built-in scene as a small three-dimensional model: solids, lights, a lens and paths to walk. */
#pragma once

#include "common/util.h"
#include "hw/sim/view/render/vector.h"

#define MOST_SOLIDS 200
#define MOST_LAMPS  6
#define MOST_ROUTES 5
#define ROUTE_STOPS 4

enum surface {
    PAINT,
    GLOSS,
    GLOW,
    ASPHALT,
    CONCRETE,
    PAVING,
    TILES,
    BRICK,
    PLANKS,
    RIBBED,
    GRASS,
    LEAVES,
    WINDOWS,
    GOODS,
    RAILINGS, /* has gaps */
};

struct solid {
    vector low, high, colour;
    enum surface surface;
    bool round;             /* the ellipsoid in the box */
    float inset_x, inset_z; /* of the top: for roofs and windscreens */
};

struct lamp {
    vector place, colour;
};

/* Someone goes this way once in every period, and pauses at the second stop. */
struct route {
    vector stops[ROUTE_STOPS];
    int count;
    float period, pause; /* seconds */
    bool by_car;         /* along x */
};

struct lens {
    vector eye, right, up, ahead; /* right and up span half the picture, a metre ahead */
};

struct world {
    struct lens lens;
    vector towards_sun, sunlight, skylight, sky;
    bool infrared;
    float noise; /* standard deviation, in levels */
    bool door_chime;
    struct solid solids[MOST_SOLIDS];
    struct lamp lamps[MOST_LAMPS];
    struct route routes[MOST_ROUTES];
    int solid_count, lamp_count, route_count;
};

/* In fractions of the picture, and metres ahead of the lens. */
struct projection {
    float x, y, depth;
};

/* field_of_view is across the picture, in degrees. */
struct lens lens_aim(vector eye, vector target, float field_of_view);
struct projection lens_project(const struct lens *lens, vector place);
/* The ray through a point of the picture, a metre deep. */
static inline vector lens_ray(const struct lens *lens, float x, float y)
{
    return lens->ahead + lens->right * (2 * x - 1) + lens->up * (1 - 2 * y);
}

/* The part of the picture that a solid may cover, in fractions. */
struct outline {
    float left, top, right, bottom;
};

struct outline solid_outline(const struct solid *solid, const struct lens *lens);

/* How many times ray it is from origin to the solid; INFINITY if it misses. Sets *normal. */
float solid_hit(const struct solid *solid, vector origin, vector ray, vector *normal);

/* The colour of a solid's surface. blur is the size of a pixel there, in metres. */
vector surface_colour(const struct solid *solid, vector place, vector normal, float blur);

/* Smooth noise from 0 to 1, with a feature to each unit. */
float surface_noise(float a, float b);

/* The light that falls on a place: from the sky, the sun and the lamps, less shadows. */
vector world_light(const struct world *world, vector place, vector normal);

/* What the camera makes of light: Y, U and V, from 16 to 235. */
vector world_expose(const struct world *world, vector light);
