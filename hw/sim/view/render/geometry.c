#include "hw/sim/view/render/world.h"

#define NEAREST 0.05F /* metres from the lens */

struct lens lens_aim(vector eye, vector target, float field_of_view)
{
    vector ahead = unit(target - eye), right = unit(cross(V(0, 1, 0), ahead));
    float half = tanf(field_of_view * (float)M_PI / 360);
    return (struct lens){eye, right * half, cross(ahead, right) * (half * 3 / 4), ahead};
}

struct projection lens_project(const struct lens *lens, vector place)
{
    vector offset = place - lens->eye;
    float depth = dot(offset, lens->ahead), scale = 0.5F / MAX(depth, NEAREST);
    return (struct projection){
        0.5F + scale * dot(offset, lens->right) / dot(lens->right, lens->right),
        0.5F - scale * dot(offset, lens->up) / dot(lens->up, lens->up), depth};
}

static vector corner_of(const struct solid *solid, int bits)
{
    return V((bits & 1 ? solid->high : solid->low)[X], (bits & 2 ? solid->high : solid->low)[Y],
             (bits & 4 ? solid->high : solid->low)[Z]);
}

struct outline solid_outline(const struct solid *solid, const struct lens *lens)
{
    struct outline outline = {1, 1, 0, 0};
    for (int edge = 0; edge < 8 * 3; edge++) {
        /* A corner behind the lens slides along each of its edges until it is in front. */
        vector from = corner_of(solid, edge / 3), to = corner_of(solid, edge / 3 ^ 1 << edge % 3);
        float near = dot(from - lens->eye, lens->ahead), far = dot(to - lens->eye, lens->ahead);
        if (near < NEAREST && far <= NEAREST)
            continue;
        struct projection at = lens_project(
            lens, near < NEAREST ? mix(from, to, (NEAREST - near) / (far - near)) : from);
        outline = (struct outline){MIN(outline.left, at.x), MIN(outline.top, at.y),
                                   MAX(outline.right, at.x), MAX(outline.bottom, at.y)};
    }
    return (struct outline){saturate(outline.left), saturate(outline.top), saturate(outline.right),
                            saturate(outline.bottom)};
}

static float hit_round(const struct solid *solid, vector origin, vector ray, vector *normal)
{
    vector centre = (solid->low + solid->high) / 2, radii = solid->high - centre;
    radii[3] = 1;
    vector from = (origin - centre) / radii, along = ray / radii;
    float length = dot(along, along), middle = -dot(from, along) / length;
    vector nearest = from + along * middle;
    float inside = 1 - dot(nearest, nearest);
    if (inside < 0 || middle < 0)
        return INFINITY;
    float distance = middle - sqrtf(inside / length);
    vector place = origin + ray * distance;
    /* Leaves thin out towards the edge. */
    if (solid->surface == LEAVES &&
        inside < 0.75F * surface_noise(4 * (place[X] + place[Z]), 5 * place[Y] + place[Z]))
        return INFINITY;
    *normal = unit((from + along * distance) / radii);
    return distance;
}

static bool is_gap(const struct solid *solid, vector place)
{
    float along = (place[X] + place[Z]) * 6;
    return along - floorf(along) > 0.3F && place[Y] < solid->high[Y] - 0.08F &&
           fabsf(place[Y] - solid->low[Y] - 0.2F) > 0.04F;
}

static vector lesser(vector a, vector b)
{
    return V(MIN(a[X], b[X]), MIN(a[Y], b[Y]), MIN(a[Z], b[Z]));
}

static float hit_box(const struct solid *solid, vector origin, vector ray, vector *normal)
{
    vector inverse = 1 / (ray + 1e-9F);
    vector a = (solid->low - origin) * inverse, b = (solid->high - origin) * inverse;
    vector near = lesser(a, b), far = -lesser(-a, -b);
    float enter = MAX(MAX(near[X], near[Y]), near[Z]);
    if (enter <= 0 || enter > MIN(MIN(far[X], far[Y]), far[Z]))
        return INFINITY;
    *normal = enter == near[X]   ? V(copysignf(1, -ray[X]), 0, 0)
              : enter == near[Y] ? V(0, copysignf(1, -ray[Y]), 0)
                                 : V(0, 0, copysignf(1, -ray[Z]));
    return enter;
}

static float hit_tapered(const struct solid *solid, vector origin, vector ray, vector *normal)
{
    float height = solid->high[Y] - solid->low[Y], enter = 0, leave = INFINITY;
    vector lean = V(solid->inset_x, 0, solid->inset_z) / height, facing = {0};
#pragma GCC unroll 6
    for (int face = 0; face < 6; face++) {
        int axis = face / 2;
        float side = face % 2 ? 1 : -1, plane = (face % 2 ? solid->high : solid->low)[axis];
        float outside = side * (origin[axis] - plane) + lean[axis] * (origin[Y] - solid->low[Y]);
        float outwards = side * ray[axis] + lean[axis] * ray[Y];
        if (outwards >= 0 && outside > 0)
            return INFINITY;
        if (outwards > 0) {
            leave = MIN(leave, -outside / outwards);
        } else if (outwards < 0 && -outside / outwards > enter) {
            enter = -outside / outwards;
            facing = V(axis == X ? side : 0, axis == Y ? side : lean[axis], axis == Z ? side : 0);
        }
    }
    if (enter <= 0 || enter > leave)
        return INFINITY;
    *normal = unit(facing);
    return enter;
}

float solid_hit(const struct solid *solid, vector origin, vector ray, vector *normal)
{
    if (solid->round)
        return hit_round(solid, origin, ray, normal);
    if (solid->inset_x > 0 || solid->inset_z > 0)
        return hit_tapered(solid, origin, ray, normal);
    float distance = hit_box(solid, origin, ray, normal);
    bool through =
        solid->surface == RAILINGS && !isinf(distance) && is_gap(solid, origin + ray * distance);
    return through ? INFINITY : distance;
}
