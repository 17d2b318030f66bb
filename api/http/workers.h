/* The threads that do whatever would block the event loop. Call these from the main thread. */
#pragma once

#include "api/handler/handler.h"

/* The submitter keeps it alive until done is called. */
struct job {
    void *context;
    void (*run)(void *context);  /* on a worker; skipped once the workers are closing */
    void (*done)(void *context); /* on the main thread, later */
    struct job *next;
};

struct workers;

struct workers *workers_new(struct event_base *loop);
/* Any thread may. False if the lane is full, or is closing; then neither callback is called. */
bool workers_submit(struct workers *workers, enum lane lane, struct job *job);
/* Finishes every job. False if one is stuck in the kernel: what it uses must then stay. */
bool workers_close(struct workers *workers);
