/*
 * The JSON object that lies beside each segment in the archive. It has all that the index knows of
 * the segment and its events, so an index can be rebuilt without fetching any footage.
 */
#pragma once

#include "storage/archive/archive.h"

#define SUFFIX_SIDECAR ".json"

/* The caller frees *sidecar. -ENOENT if the segment has left the index. */
int sidecar_make(struct archive *archive, const struct segment_info *info, char **sidecar,
                 struct error *err);

/*
 * Notes in the index that the archive has the segment, adding it and its events if they are not
 * there. Trusts nothing: -EINVAL unless it describes an object with that key and size.
 */
int sidecar_enter(struct archive *archive, const char *sidecar, const char *key, int64_t size,
                  struct error *err);
