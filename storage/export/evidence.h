/*
 * An evidence archive: the clips of some channels over one range, each with subtitles that give the
 * time; their events and gaps; and a signed list of hashes. One thread at a time; calls may block.
 */
#pragma once

#include "storage/export/minisign.h"
#include "storage/state/state.h"
#include "storage/timeline/segments.h"

#include <sys/types.h>

#define EVIDENCE_MOST_CHANNELS 64
#define EVIDENCE_MOST_CLIPS    1000
#define EVIDENCE_MOST_EVENTS   100000

struct evidence_channel {
    char id[ID_SIZE];
    char name[257];
};

struct evidence_order {
    struct evidence_channel channels[EVIDENCE_MOST_CHANNELS];
    size_t channel_count;
    int64_t start, end, now;
    const char *caller;
    char time_zone[64];
    bool system_events; /* the caller may see those of no channel */
};

/* The recorder's key, which is made when first needed and kept in state.db. */
int evidence_load_key(struct signing_key *key, struct state *state, struct error *err);

struct evidence;

/* -ENODATA if no channel has any footage in the range. */
int evidence_open(struct evidence **opened, struct storage_timeline *timeline,
                  const struct signing_key *key, const struct evidence_order *order,
                  struct error *err);
/* Takes NULL. */
void evidence_close(struct evidence *evidence);

int64_t evidence_size(const struct evidence *evidence);
/* Gives the next bytes, or 0 at the end. */
ssize_t evidence_read(struct evidence *evidence, void *buffer, size_t size, struct error *err);
