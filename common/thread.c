#include "common/thread.h"

#include "common/clock.h"
#include "common/log.h"

#include <sched.h>
#include <stdatomic.h>
#include <sys/resource.h>
#include <unistd.h>

#define HURRIED_NICENESS  (-20)
#define YIELDING_NICENESS 15 /* on top of the main thread's */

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
    struct timespec until = {.tv_sec = deadline / SECOND, .tv_nsec = deadline % SECOND * 1000};
    return pthread_cond_timedwait(cond, mutex, &until) == 0;
}
