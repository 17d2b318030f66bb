/*
 * What the probe finds, as the JSON that `dvrd probe --json` prints and docs/hardware.md describes.
 * root is as in probe.h. The caller owns what is returned.
 */
#pragma once

#include "common/util.h"

#include <jansson.h>

/* An array of the PCI cards that we have a driver for. */
json_t *probe_cards(const char *root);
/* An array of the V4L2 nodes that capture video, or that cannot be asked whether they do. */
json_t *probe_nodes(const char *root);

/* Appends to blockers all that would keep this process from driving a PCI function's card. */
void probe_vfio(const char *root, const char *address, int channels, json_t *blockers);

/* Takes problem and fix, which are from malloc(). */
void probe_add_blocker(json_t *blockers, const char *cause, char *problem, char *fix);

/* Text that may be empty, as a string or null. */
json_t *probe_optional(const char *text);
/* A member that is a string, or else "". */
const char *probe_text(const json_t *object, const char *key);
