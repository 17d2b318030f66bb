/*
 * Notices that a camera no longer shows its view. The view is recognised by its pattern, tile by
 * tile, which brightness and contrast do not alter; so night and lights leave it recognised.
 */
#pragma once

#include "media/detect/grid.h"

struct tamper;

/* The grid must outlive it, and keep its size. */
struct tamper *tamper_new(const struct grid *grid);
/* Takes NULL. */
void tamper_free(struct tamper *tamper);

/*
 * Takes the grid's next picture. Returns "covered", "defocused" or "moved" for as long as that is
 * so, and sets *since; or else NULL.
 */
const char *tamper_look(struct tamper *tamper, int64_t now, int64_t *since);
