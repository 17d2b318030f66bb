#include "common/jobs.h"

#include "common/queue.h"
#include "common/util.h"
#include "common/worker.h"

#include <event2/event.h>
#include <stdlib.h>

/* Even after another thread has used up the time, an idle one needs a moment to end. */
#define SHORTEST_JOIN (100 * MILLISECOND)

struct lane {
    struct jobs *jobs;
    const struct job_lane *plan;
    struct queue *waiting;
    struct worker *workers;
};

struct jobs {
    struct lane *lanes, *lanes_end;
    atomic_bool closing;
    pthread_mutex_t lock; /* guards the rest */
    struct job *finished, **finished_end;
    struct event *wake; /* NULL once the loop no longer listens */
};

static void work(void *argument)
{
    struct lane *lane = argument;
    struct jobs *jobs = lane->jobs;
    if (lane->plan->prepare_thread)
        lane->plan->prepare_thread();
    struct job *job;
    while (queue_pop(lane->waiting, &job, QUEUE_FOREVER) == 0) {
        if (!jobs->closing || lane->plan->drains)
            job->run(job->context);
        pthread_mutex_lock(&jobs->lock);
        job->next = NULL;
        *jobs->finished_end = job;
        jobs->finished_end = &job->next;
        if (jobs->wake)
            event_active(jobs->wake, 0, 0);
        pthread_mutex_unlock(&jobs->lock);
    }
}

static void report_finished(evutil_socket_t fd UNUSED, short what UNUSED, void *context)
{
    struct jobs *jobs = context;
    pthread_mutex_lock(&jobs->lock);
    struct job *next = jobs->finished;
    jobs->finished = NULL;
    jobs->finished_end = &jobs->finished;
    pthread_mutex_unlock(&jobs->lock);

    for (struct job *job; (job = next);) {
        next = job->next;
        job->done(job->context);
    }
}

struct jobs *jobs_new(struct event_base *loop, const struct job_lane *lanes, int lane_count)
{
    struct jobs *jobs = xcalloc(1, sizeof(*jobs));
    pthread_mutex_init(&jobs->lock, NULL);
    jobs->finished_end = &jobs->finished;
    jobs->wake = must(event_new(loop, -1, 0, report_finished, jobs));
    jobs->lanes = xcalloc(lane_count, sizeof(*jobs->lanes));
    jobs->lanes_end = jobs->lanes + lane_count;
    for (struct lane *lane = jobs->lanes; lane < jobs->lanes_end; lane++) {
        lane->jobs = jobs;
        lane->plan = lanes++;
        lane->waiting = queue_new(MAX(lane->plan->backlog, 1), sizeof(struct job *));
        lane->workers = xcalloc(MAX(lane->plan->threads, 1), sizeof(*lane->workers));
        for (int i = 0; i < lane->plan->threads; i++)
            worker_start(&lane->workers[i], lane->plan->name, work, lane);
    }
    return jobs;
}

bool jobs_submit(struct jobs *jobs, int lane, struct job *job)
{
    return queue_push(jobs->lanes[lane].waiting, &job) == 0;
}

bool jobs_close(struct jobs *jobs, int64_t deadline)
{
    jobs->closing = true;
    for (struct lane *lane = jobs->lanes; lane < jobs->lanes_end; lane++)
        queue_close(lane->waiting);
    bool joined = true;
    for (struct lane *lane = jobs->lanes; lane < jobs->lanes_end; lane++)
        for (int i = 0; i < lane->plan->threads; i++)
            joined &= worker_join(&lane->workers[i], MAX(deadline, real_now() + SHORTEST_JOIN));

    pthread_mutex_lock(&jobs->lock);
    event_free(jobs->wake);
    jobs->wake = NULL;
    pthread_mutex_unlock(&jobs->lock);
    report_finished(-1, 0, jobs);
    if (!joined)
        return false;

    for (struct lane *lane = jobs->lanes; lane < jobs->lanes_end; lane++) {
        queue_free(lane->waiting);
        free(lane->workers);
    }
    pthread_mutex_destroy(&jobs->lock);
    free(jobs->lanes);
    free(jobs);
    return true;
}
