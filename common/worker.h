/*
 * A long-lived thread that others can wake, stop and watch.
 *
 * There is one rule for a stuck thread: wait with worker_join() and a deadline. If that returns
 * false, free nothing that the thread can use.
 */
#pragma once

#include "common/clock.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

/* Zero it to start. Until it is started, kicks do nothing and it counts as finished. */
struct worker {
    atomic_bool started, stopping, finished;
    _Atomic int64_t busy_since; /* by system_clock; 0 while it rests */
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t wake;
    bool kicked;
    void (*run)(void *argument);
    void *argument;
};

/* Whether any worker that was started is still running. */
bool worker_any_running(void);

/* Its thread takes no signals. Like allocation, this does not fail. */
void worker_start(struct worker *worker, const char *name, void (*run)(void *), void *argument);
/* Ends its current or next worker_rest() early. */
void worker_kick(struct worker *worker);
void worker_stop(struct worker *worker);
/* Stops it and waits. Returns false if it is still running at the deadline (by system_clock). */
bool worker_join(struct worker *worker, int64_t deadline);
/* How long it has been on one step. */
int64_t worker_delay(const struct worker *worker);

/* For the worker itself. */

/* Waits for a kick or the timeout. Returns false when it is time to stop. */
bool worker_rest(struct worker *worker, int64_t timeout);
/* Says that a step is done and another begins. */
void worker_step(struct worker *worker);

/* Returns true, and moves *next on, once in each period of real time. Zero *next to start. */
bool period_due(int64_t *next, int64_t period);
