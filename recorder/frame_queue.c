#include "recorder/frame_queue.h"

#include "common/queue.h"
#include "recorder/packet_buffer.h"

#include <stdlib.h>

#define MAX_ITEMS 1024
/* Raw pictures are big, so they have a limit of their own: about half a second's worth. */
#define MAX_PICTURES 12
/* Fewer, down to the least, if all channels together would hold more than this. */
#define MAX_PICTURES_IN_ALL 1024
#define LEAST_PICTURES      4
/* Whatever the share, a channel keeps this much of a frame rate. */
#define LONGEST_GAP (450 * MILLISECOND)

struct item {
    bool wake;
    struct delivery delivery;
};

struct intake {
    struct queue *queue;
    atomic_int pictures; /* in the queue */
    atomic_int most_pictures;
    atomic_int share;
    atomic_int pressure;
    _Atomic uint64_t dropped;

    /* The feed's alone. */
    int credit;
    int64_t last_admitted;
    bool awaiting_keyframe;
};

struct intake *intake_new(void)
{
    struct intake *intake = xcalloc(1, sizeof(*intake));
    intake->queue = queue_new(MAX_ITEMS, sizeof(struct item));
    intake->most_pictures = MAX_PICTURES;
    intake->share = INTAKE_FULL_SHARE;
    return intake;
}

void intake_free(struct intake *intake)
{
    struct item item;
    while (queue_pop(intake->queue, &item, 0) == 0)
        if (!item.wake)
            delivery_release(&item.delivery);
    queue_free(intake->queue);
    free(intake);
}

static bool is_raw_picture(const struct delivery *delivery)
{
    return delivery->kind == DELIVERY_PICTURE || delivery->kind == DELIVERY_PREVIEW;
}

static bool admits_picture(struct intake *intake, int64_t pts)
{
    int waiting = intake->pictures, most = intake->most_pictures;
    int pressure = waiting >= most               ? INTAKE_OVERFLOWING
                   : waiting >= MAX(most / 3, 2) ? INTAKE_BUSY
                                                 : INTAKE_EASY;
    if (pressure > intake->pressure)
        intake->pressure = pressure;

    intake->credit += intake->share;
    if (intake->credit < INTAKE_FULL_SHARE && pts - intake->last_admitted < LONGEST_GAP)
        return false;
    intake->credit = MAX(intake->credit - INTAKE_FULL_SHARE, 0);
    intake->last_admitted = pts;
    return waiting < most;
}

static bool admits(struct intake *intake, const struct delivery *delivery)
{
    if (is_raw_picture(delivery))
        return admits_picture(intake, delivery->frame->pts);
    return delivery->kind != DELIVERY_PACKET || !intake->awaiting_keyframe ||
           packet_is_keyframe(delivery->packet);
}

void intake_put(struct intake *intake, struct delivery delivery)
{
    bool queued = admits(intake, &delivery) &&
                  queue_push(intake->queue, &(struct item){.delivery = delivery}) == 0;
    if (delivery.kind == DELIVERY_PACKET)
        intake->awaiting_keyframe = !queued;
    if (queued) {
        intake->pictures += is_raw_picture(&delivery);
        return;
    }
    intake->dropped += delivery.kind == DELIVERY_PICTURE || delivery.kind == DELIVERY_PACKET;
    delivery_release(&delivery);
}

void intake_wake(struct intake *intake)
{
    /* A full queue needs no waking. */
    queue_push(intake->queue, &(struct item){.wake = true});
}

int intake_take(struct intake *intake, struct delivery *delivery, int64_t timeout)
{
    struct item item;
    int status = queue_pop(intake->queue, &item, timeout);
    if (status < 0 || item.wake)
        return status;
    *delivery = item.delivery;
    intake->pictures -= is_raw_picture(delivery);
    return 1;
}

void intake_set_share(struct intake *intake, int share)
{
    intake->share = share;
}

void intake_set_peers(struct intake *intake, size_t count)
{
    intake->most_pictures = CLAMP(MAX_PICTURES_IN_ALL / (int)count, LEAST_PICTURES, MAX_PICTURES);
}

enum intake_pressure intake_take_pressure(struct intake *intake)
{
    return atomic_exchange(&intake->pressure, INTAKE_EASY);
}

uint64_t intake_dropped(const struct intake *intake)
{
    return intake->dropped;
}
