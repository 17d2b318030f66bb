/*
 * Keeps a stream under a bit rate: with a coarser quantiser from one keyframe to the next, and by
 * leaving out pictures when that is too late or not enough. Times are those of the pictures.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Zero it to start. */
struct ceiling {
    int kbps;    /* 0 is no limit. It may be changed at any time */
    double debt; /* how much more has been spent than the rate allows, in seconds of that rate */
    int64_t paid_at, allowed_at;
    int steps;

    /* Since the steps were chosen. */
    int64_t chosen_at;
    double spent;
    int allowed, refused;
};

/* Counts a packet, of video or of sound. */
void ceiling_spend(struct ceiling *ceiling, size_t bytes);

/* Whether the picture at pts may be encoded. One in every second and a half always may. */
bool ceiling_allows(struct ceiling *ceiling, int64_t pts);

/* For a keyframe that was allowed: how many steps coarser the quantiser should be from now on. */
int ceiling_choose_steps(struct ceiling *ceiling, int64_t pts);
