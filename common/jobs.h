/*
 * Runs whatever would block the event loop on other threads, and reports back on the loop. The
 * threads are divided into lanes, so that slow jobs of one kind cannot hold up another kind.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct event_base;
struct jobs;

/* The submitter keeps it alive until done is called. */
struct job {
    void *context;
    void (*run)(void *context);  /* on a thread of the lane */
    void (*done)(void *context); /* on the loop, later */
    struct job *next;
};

struct job_lane {
    const char *name; /* of its threads */
    int threads;      /* with one, jobs run in order; with none, the lane must not be used */
    size_t backlog;   /* how many jobs may wait */
    bool drains;      /* jobs that wait at the close are still run; otherwise only done is called */
    void (*prepare_thread)(void); /* optional */
};

/* lanes must outlive it. */
struct jobs *jobs_new(struct event_base *loop, const struct job_lane *lanes, int lane_count);
/* Any thread. False if the lane is full or closing; then neither callback is called. */
bool jobs_submit(struct jobs *jobs, int lane, struct job *job);
/*
 * Calls done for every job, and frees the threads. False if a job is still running at the deadline
 * (by system_clock): all that it uses must then stay in memory.
 */
bool jobs_close(struct jobs *jobs, int64_t deadline);
