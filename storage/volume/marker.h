/*
 * Telling a volume's disk from an empty mount point or another disk, by the marker file at its
 * root. One thread a volume calls these, without the lock. They may block.
 */
#pragma once

#include "storage/volume/volume.h"

/* The administrator creates this file to say that a new disk belongs at a volume's path. */
#define ACCEPT_FILE ".dvrd-accept"

/*
 * Opens the root, and sets the volume's root, marker and disk. -ENODEV if the disk that belongs
 * there is not there. A path that was never used before is created and marked, if may_mark is set.
 */
int marker_attach(struct volume *volume, bool may_mark, struct error *err);
/* -ENODEV once the path no longer leads to the marker that was opened. */
int marker_verify(struct volume *volume, struct error *err);
/* Closes root and marker, so that the disk can be unmounted. Its footage can still be read. */
void marker_close(struct volume *volume);
/* The same for a disk that is away. */
void marker_detach(struct volume *volume);

/* Whether a root still has a marker: without one, a missing file may only be unmounted. */
bool marker_is_present(int root);
