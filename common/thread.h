/* Priorities of threads, and waits that a change of the system clock cannot disturb. */
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

enum thread_priority {
    THREAD_NORMAL,
    THREAD_HURRIED,
    THREAD_YIELDING,
};

/* For the calling thread, and cheap to repeat. Raising it needs LimitNICE, or root. */
void thread_set_priority(enum thread_priority priority);

/* How many processor cores the process may use. */
int thread_count_cores(void);

/* A condition variable for thread_cond_wait_until(). */
void thread_cond_init(pthread_cond_t *cond);

/* Waits until signalled (true) or until system_clock reaches the monotonic deadline (false). */
bool thread_cond_wait_until(pthread_cond_t *cond, pthread_mutex_t *mutex, int64_t deadline);
