#include "api/http/workers.h"

#include "common/queue.h"
#include "common/thread.h"
#include "storage/storage.h"

#include <event2/event.h>
#include <stdlib.h>

#define MOST_THREADS   4
#define CLOSE_PATIENCE (2 * SECOND)

static const struct {
    const char *name;
    int threads;
    size_t backlog;
} plans[LANE_COUNT] = {
    [LANE_ACCESS] = {"api-access", 1, 4096},
    [LANE_AUDIT] = {"api-audit", 1, 4096},
    [LANE_DATABASE] = {"api-database", 3, 1024},
    [LANE_MEDIA] = {"api-media", 2, 512},
    [LANE_FOOTAGE] = {"api-footage", MOST_THREADS, 1024},
    [LANE_ARCHIVE] = {"api-archive", MOST_THREADS, 1024},
    [LANE_PASSWORD] = {"api-password", 1, 256},
    [LANE_STRANGER] = {"api-stranger", 1, 1024},
};

struct crew {
    struct workers *workers;
    struct queue *jobs;
    pthread_t threads[MOST_THREADS];
};

struct workers {
    struct crew crews[LANE_COUNT];
    atomic_bool closing;
    pthread_mutex_t lock; /* guards the rest */
    struct job *finished; /* latest first */
    struct event *wake;   /* NULL once the loop no longer listens */
};

static void *work(void *argument)
{
    struct crew *crew = argument;
    struct workers *workers = crew->workers;
    if (crew == &workers->crews[LANE_FOOTAGE])
        storage_stay_local();
    struct job *job;
    while (queue_pop(crew->jobs, &job, QUEUE_FOREVER) == 0) {
        if (!workers->closing)
            job->run(job->context);
        pthread_mutex_lock(&workers->lock);
        job->next = workers->finished;
        workers->finished = job;
        if (workers->wake)
            event_active(workers->wake, 0, 0);
        pthread_mutex_unlock(&workers->lock);
    }
    return NULL;
}

static void finish_jobs(evutil_socket_t fd UNUSED, short what UNUSED, void *context)
{
    struct workers *workers = context;
    struct job *oldest = NULL, *job;
    pthread_mutex_lock(&workers->lock);
    while ((job = workers->finished)) {
        workers->finished = job->next;
        job->next = oldest;
        oldest = job;
    }
    pthread_mutex_unlock(&workers->lock);

    while ((job = oldest)) {
        oldest = job->next;
        job->done(job->context);
    }
}

struct workers *workers_new(struct event_base *loop)
{
    struct workers *workers = xcalloc(1, sizeof(*workers));
    pthread_mutex_init(&workers->lock, NULL);
    workers->wake = must(event_new(loop, -1, 0, finish_jobs, workers));
    for (int lane = LANE_MAIN + 1; lane < LANE_COUNT; lane++) {
        struct crew *crew = &workers->crews[lane];
        crew->workers = workers;
        crew->jobs = queue_new(plans[lane].backlog, sizeof(struct job *));
        for (int i = 0; i < plans[lane].threads; i++)
            crew->threads[i] = thread_start(plans[lane].name, work, crew);
    }
    return workers;
}

bool workers_submit(struct workers *workers, enum lane lane, struct job *job)
{
    return queue_push(workers->crews[lane].jobs, &job) == 0;
}

static bool join_all(struct workers *workers)
{
    bool joined = true;
    int64_t deadline = clock_now(&system_clock) + CLOSE_PATIENCE;
    for (int lane = LANE_MAIN + 1; lane < LANE_COUNT; lane++) {
        for (int i = 0; i < plans[lane].threads; i++) {
            int64_t patience = MAX(deadline - clock_now(&system_clock), 100 * MILLISECOND);
            joined &= thread_join_within(workers->crews[lane].threads[i], patience);
        }
    }
    return joined;
}

bool workers_close(struct workers *workers)
{
    workers->closing = true;
    for (int lane = LANE_MAIN + 1; lane < LANE_COUNT; lane++)
        queue_close(workers->crews[lane].jobs);
    bool joined = join_all(workers);

    pthread_mutex_lock(&workers->lock);
    event_free(workers->wake);
    workers->wake = NULL;
    pthread_mutex_unlock(&workers->lock);
    finish_jobs(-1, 0, workers);
    if (!joined)
        return false;

    for (int lane = LANE_MAIN + 1; lane < LANE_COUNT; lane++)
        queue_free(workers->crews[lane].jobs);
    pthread_mutex_destroy(&workers->lock);
    free(workers);
    return true;
}
