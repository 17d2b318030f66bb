/*
 * Turns noisy, interlaced pictures into progressive ones that change only where the scene does.
 * Each line is steadied. A block that moves is then deinterlaced, smoothed and shown. A still one
 * is averaged over time and held, and shown anew whenever its average departs from what is being
 * held. docs/picture.md has the reasoning. One thread makes every call.
 */
#pragma once

#include "media/frame.h"

struct filter_verdict {
    bool changed;     /* the picture differs from the one that was last taken */
    bool moving;      /* and not merely by drifting, or by losing noise */
    bool settled;     /* most of it is clean, but not as the last keyframe had it */
    bool faint;       /* a part has changed so slightly that only a keyframe would show it truly */
    bool faint_apart; /* and it is far from all movement */
};

struct filter;

struct filter *filter_new(void);
/* Takes NULL. */
void filter_free(struct filter *filter);

/* Forgets every picture so far. */
void filter_reset(struct filter *filter);

/*
 * Offer each raw picture here first. Returns true if the scene is at rest and the picture shows
 * nothing new, so that the result stands for it too. If not, it must be prepared and run.
 */
bool filter_passes_over(struct filter *filter, const AVFrame *source, bool must_look);

/*
 * Takes over a picture from analyser_prepare(). Unless hold is set, it is only deinterlaced where
 * it moves, and always counts as changed.
 */
struct filter_verdict filter_run(struct filter *filter, AVFrame *picture, bool hold);

/*
 * The result, for the encoder: a new reference, which the caller owns. Blocks that have become
 * cleaner are brought up to date first; for a keyframe, where that costs nothing, all are.
 * There must have been a picture since the last reset.
 */
AVFrame *filter_take(struct filter *filter, bool keyframe);

/* The result as it stands, lent until the next call; or NULL. */
const AVFrame *filter_peek(const struct filter *filter);

/* The standard deviation of the luma's noise, in levels. */
double filter_noise(const struct filter *filter);
