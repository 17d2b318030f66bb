/* Threads, and waits that a change of the system clock cannot disturb. */
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

/* Starts a named thread that takes no signals. Like allocation, it does not fail. */
pthread_t thread_start(const char *name, void *(*run)(void *), void *argument);

/* Whether any thread that was started is still running. */
bool thread_any_running(void);

enum thread_priority {
    THREAD_NORMAL,
    THREAD_HURRIED,
    THREAD_YIELDING,
};

/* For the calling thread, and cheap to repeat. Raising it needs LimitNICE, or root. */
void thread_set_priority(enum thread_priority priority);

/* How many processor cores the process may use. */
int thread_count_cores(void);

/* Joins the thread, or gives up after timeout and returns false: it may be stuck in the kernel. */
bool thread_join_within(pthread_t thread, int64_t timeout);

/* A condition variable for thread_cond_wait_until(). */
void thread_cond_init(pthread_cond_t *cond);

/* Waits until signalled (true) or until system_clock reaches the monotonic deadline (false). */
bool thread_cond_wait_until(pthread_cond_t *cond, pthread_mutex_t *mutex, int64_t deadline);
