#include "common/thread.h"

#include "common/clock.h"
#include "common/log.h"

#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#define HURRIED_NICENESS  (-20)
#define YIELDING_NICENESS 15 /* on top of the main thread's */

struct start {
    void *(*run)(void *);
    void *argument;
};

static atomic_int running;

static void *run_counted(void *argument)
{
    struct start start = *(struct start *)argument;
    free(argument);
    void *result = start.run(start.argument);
    running--;
    return result;
}

bool thread_any_running(void)
{
    return running > 0;
}

static struct timespec to_timespec(int64_t time)
{
    return (struct timespec){.tv_sec = time / SECOND, .tv_nsec = time % SECOND * 1000};
}

pthread_t thread_start(const char *name, void *(*run)(void *), void *argument)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    pthread_t thread;
    struct start *start = xcalloc(1, sizeof(*start));
    *start = (struct start){run, argument};
    running++;
    int failure = pthread_create(&thread, NULL, run_counted, start);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (failure) {
        log_error("cannot start thread %s: %s; raise the limit on tasks", name, strerror(failure));
        abort();
    }

    char short_name[16];
    TEXT_COPY(short_name, name);
    pthread_setname_np(thread, short_name);
    return thread;
}

void thread_set_priority(enum thread_priority priority)
{
    static _Thread_local enum thread_priority present;
    if (priority == present)
        return;
    present = priority;
    int normal = getpriority(PRIO_PROCESS, getpid());
    setpriority(PRIO_PROCESS, gettid(),
                priority == THREAD_HURRIED    ? HURRIED_NICENESS
                : priority == THREAD_YIELDING ? normal + YIELDING_NICENESS
                                              : normal);
}

int thread_count_cores(void)
{
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof(cores), &cores) == 0 ? CPU_COUNT(&cores) : CPU_SETSIZE;
}

bool thread_join_within(pthread_t thread, int64_t timeout)
{
    /* pthread_clockjoin_np() would do, but ThreadSanitizer does not know that it joins. */
    int64_t deadline = clock_now(&system_clock) + timeout;
    while (pthread_tryjoin_np(thread, NULL) != 0) {
        if (clock_now(&system_clock) >= deadline)
            return false;
        clock_sleep(&system_clock, 2 * MILLISECOND);
    }
    return true;
}

void thread_cond_init(pthread_cond_t *cond)
{
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(cond, &attributes);
    pthread_condattr_destroy(&attributes);
}

bool thread_cond_wait_until(pthread_cond_t *cond, pthread_mutex_t *mutex, int64_t deadline)
{
    struct timespec until = to_timespec(deadline);
    return pthread_cond_timedwait(cond, mutex, &until) == 0;
}
