/*
 * Remembers each block as the last keyframe had it, and finds the changes that call for another.
 * Between keyframes, an encoder rounds much of a faint change away, and keeps the noise it has.
 */
#pragma once

#include "media/filter/means.h"

/* Zero it to start. */
struct keyed_block {
    bool clean;          /* the last keyframe had it without noise */
    bool remembered;     /* some keyframe has, and levels are from the last such */
    bool changed, moved; /* since then */
    struct quarters levels;
};

/* Counts of still, clean blocks. */
struct keyframe_tally {
    int settled;     /* noisy in the last keyframe, or plainly different */
    int faint;       /* slightly different, unlike the rest of their rows */
    int faint_apart; /* those of them that no movement has come near, so they are not shadows */
};

/* Notes that a keyframe shows a still block's mean. */
void last_keyframe_remember(struct keyed_block *blocks, const struct means *means, int block);

/* Adds a still block to the tally. */
void last_keyframe_compare(const struct keyed_block *blocks, const struct means *means, int block,
                           struct keyframe_tally *tally);
