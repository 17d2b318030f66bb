#include "common/worker.h"

#include "common/thread.h"
#include "common/util.h"

static void *run_worker(void *argument)
{
    struct worker *worker = argument;
    worker_step(worker);
    worker->run(worker->argument);
    worker->busy_since = 0;
    worker->finished = true;
    return NULL;
}

void worker_start(struct worker *worker, const char *name, void (*run)(void *), void *argument)
{
    pthread_mutex_init(&worker->lock, NULL);
    thread_cond_init(&worker->wake);
    worker->run = run;
    worker->argument = argument;
    worker->started = true;
    worker->thread = thread_start(name, run_worker, worker);
}

void worker_kick(struct worker *worker)
{
    if (!worker->started)
        return;
    pthread_mutex_lock(&worker->lock);
    worker->kicked = true;
    pthread_cond_signal(&worker->wake);
    pthread_mutex_unlock(&worker->lock);
}

void worker_stop(struct worker *worker)
{
    worker->stopping = true;
    worker_kick(worker);
}

bool worker_join(struct worker *worker, int64_t deadline)
{
    worker_stop(worker);
    if (worker->started && !thread_join_within(worker->thread, MAX(deadline - real_now(), 0)))
        return false;
    worker->started = false;
    return true;
}

int64_t worker_delay(const struct worker *worker)
{
    int64_t since = worker->busy_since;
    return since ? real_now() - since : 0;
}

bool worker_rest(struct worker *worker, int64_t timeout)
{
    int64_t deadline = real_now() + timeout;
    worker->busy_since = 0;
    pthread_mutex_lock(&worker->lock);
    while (!worker->kicked && !worker->stopping &&
           thread_cond_wait_until(&worker->wake, &worker->lock, deadline))
        continue;
    worker->kicked = false;
    pthread_mutex_unlock(&worker->lock);
    worker_step(worker);
    return !worker->stopping;
}

void worker_step(struct worker *worker)
{
    worker->busy_since = real_now();
}

bool period_due(int64_t *next, int64_t period)
{
    int64_t now = real_now();
    if (now < *next && *next - now <= period)
        return false;
    bool on_time = now >= *next && now - *next < period;
    *next = (on_time ? *next : now) + period;
    return true;
}
