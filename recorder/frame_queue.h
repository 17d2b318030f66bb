/*
 * The bounded queue between a capture thread and a channel's thread. When that thread cannot keep
 * up, pictures are left out at even intervals rather than in bursts.
 */
#pragma once

#include "hw/device.h"

#define INTAKE_FULL_SHARE 100

struct intake;

struct intake *intake_new(void);
void intake_free(struct intake *intake);

/* For the feed's sink. Takes ownership and never waits. */
void intake_put(struct intake *intake, struct delivery delivery);

/* Makes intake_take() return. Any thread. */
void intake_wake(struct intake *intake);

/* Returns 1 with a delivery that the caller owns, 0 if woken, or -ETIMEDOUT. */
int intake_take(struct intake *intake, struct delivery *delivery, int64_t timeout);

/* The rest are for the main thread. */

/* How many of every INTAKE_FULL_SHARE pictures are let in. */
void intake_set_share(struct intake *intake, int share);

/* Tells it how many intakes share the memory, so that with many, fewer pictures may wait. */
void intake_set_peers(struct intake *intake, size_t count);

enum intake_pressure {
    INTAKE_EASY,
    INTAKE_BUSY,
    INTAKE_OVERFLOWING,
};

/* The worst since it was last asked. */
enum intake_pressure intake_take_pressure(struct intake *intake);

/* Pictures left out, for either reason. */
uint64_t intake_dropped(const struct intake *intake);
