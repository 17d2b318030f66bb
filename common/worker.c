#include "common/worker.h"

#include "common/log.h"
#include "common/thread.h"
#include "common/util.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>

static atomic_int running;

bool worker_any_running(void)
{
    return running > 0;
}

static void *run_worker(void *argument)
{
    struct worker *worker = argument;
    worker_step(worker);
    worker->run(worker->argument);
    worker->busy_since = 0;
    worker->finished = true;
    running--;
    return NULL;
}

void worker_start(struct worker *worker, const char *name, void (*run)(void *), void *argument)
{
    pthread_mutex_init(&worker->lock, NULL);
    thread_cond_init(&worker->wake);
    worker->run = run;
    worker->argument = argument;
    worker->started = true;
    running++;

    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    pthread_t thread;
    int failure = pthread_create(&thread, NULL, run_worker, worker);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (failure) {
        log_error("cannot start thread %s: %s; raise the limit on tasks", name, strerror(failure));
        abort();
    }
    char short_name[16];
    TEXT_COPY(short_name, name);
    pthread_setname_np(thread, short_name);
    worker->thread = thread;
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
    /* pthread_clockjoin_np() would do, but ThreadSanitizer does not know that it joins. */
    while (worker->started && pthread_tryjoin_np(worker->thread, NULL) != 0) {
        if (real_now() >= deadline)
            return false;
        clock_sleep(&system_clock, 2 * MILLISECOND);
    }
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
