/* What worker.c, the main thread's side, and worker_thread.c share. */
#pragma once

#include "common/log.h"
#include "recorder/worker.h"

#include <pthread.h>

struct worker {
    struct worker_setup setup;
    pthread_t thread;
    /* Packets have a queue of their own, so that a flood of them cannot crowd an event out. */
    struct queue *notes, *packets;

    pthread_mutex_t lock; /* guards this group */
    struct worker_orders next_orders;
    struct pipeline_settings *next_settings; /* or NULL */
    unsigned requests;
    bool finishing;
    struct worker_status published;

    /* The thread's alone. */
    struct worker_orders orders;
    struct worker_status status;
    struct pipeline *pipeline;
    struct gate gate;
    struct reel since_keyframe; /* a passthrough camera's packets, for its next viewer */
    bool flowing, stop_pending;
    bool viewers_await_keyframe;
    bool keyframe_wanted;
    int64_t picture_at, sound_at, keyframe_at, activity_at;
    struct log_repeat sound_trouble;
};

void *worker_main(void *argument);
