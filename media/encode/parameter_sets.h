/* The latest VPS, SPS and PPS of each id in an H.264 or H.265 stream. For one thread. */
#pragma once

#include "common/util.h"

#define PARAMETER_SET_MAX_SIZE 4096 /* bytes; a larger one is taken for damage */
#define VPS_IDS                16
#define SPS_IDS                32
#define PPS_IDS                256

struct parameter_set {
    uint8_t *data; /* a NAL unit without its start code, or NULL */
    size_t size;
};

/* Set h265 and zero the rest to start. */
struct parameter_sets {
    bool h265;
    struct parameter_set sets[VPS_IDS + SPS_IDS + PPS_IDS]; /* in the order that decoders need */
};

/* Forgets and frees them all. */
void parameter_sets_clear(struct parameter_sets *sets);

/* Keeps the sets in data, which has start codes. Returns whether any is new or has changed. */
bool parameter_sets_take(struct parameter_sets *sets, const uint8_t *data, size_t size);

/*
 * Both write NAL units with start codes to out, and return their size. With out NULL they only
 * measure. The first writes every set. The second copies data without its own sets, and with
 * `insert` puts all of ours at the front; it returns 0 if data holds no part of a picture.
 */
size_t parameter_sets_write(const struct parameter_sets *sets, uint8_t *out);
size_t parameter_sets_replace(const struct parameter_sets *sets, bool insert, const uint8_t *data,
                              size_t size, uint8_t *out);
