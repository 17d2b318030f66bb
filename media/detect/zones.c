#include "media/detect/zones.h"

#include "common/util.h"

static uint32_t polygons_at(const struct polygons *polygons, struct point point)
{
    uint32_t bits = 0;
    for (int i = 0; i < polygons->count; i++)
        bits |= (uint32_t)polygon_contains(&polygons->items[i], point) << i;
    return bits;
}

/* A zone that is thinner than a cell, such as a line across a path, still has cells. */
static void trace_zone(uint32_t *map, const struct polygon *zone, uint32_t bit, int columns,
                       int rows)
{
    int steps = columns + rows;
    for (int corner = 0; corner < zone->count; corner++) {
        struct point a = zone->points[corner], b = zone->points[(corner + 1) % zone->count];
        for (int i = 0; i < steps; i++) {
            int x = (int)((a.x + (b.x - a.x) * i / steps) * columns);
            int y = (int)((a.y + (b.y - a.y) * i / steps) * rows);
            map[CLAMP(y, 0, rows - 1) * columns + CLAMP(x, 0, columns - 1)] |= bit;
        }
    }
}

static struct point centre_of(int cell, int columns, int rows)
{
    int x = cell % columns, y = cell / columns;
    return (struct point){(x + 0.5) / columns, (y + 0.5) / rows};
}

uint32_t *zones_map(const struct detect_settings *settings, int columns, int rows)
{
    int count = columns * rows;
    uint32_t *map = xcalloc(count, sizeof(*map)), found = 0;
    for (int cell = 0; cell < count; cell++)
        found |= map[cell] = polygons_at(&settings->zones, centre_of(cell, columns, rows));
    for (int i = 0; i < settings->zones.count; i++)
        if (!(found >> i & 1))
            trace_zone(map, &settings->zones.items[i], UINT32_C(1) << i, columns, rows);
    for (int cell = 0; cell < count; cell++) {
        if (polygons_at(&settings->masks, centre_of(cell, columns, rows)))
            map[cell] = 0;
        else if (map[cell] || settings->zones.count == 0)
            map[cell] |= ZONES_WATCHED;
    }
    return map;
}
