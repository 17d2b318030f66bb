/* The main thread's side of a worker. */
#include "recorder/worker_private.h"

#include "common/queue.h"
#include "common/thread.h"

#include <stdlib.h>
#include <time.h>

#define MAX_NOTES   256
#define MAX_PACKETS 1024

struct worker *worker_start(const struct worker_setup *setup,
                            const struct pipeline_settings *settings,
                            const struct worker_orders *orders)
{
    struct worker *worker = xcalloc(1, sizeof(*worker));
    worker->setup = *setup;
    worker->notes = queue_new(MAX_NOTES, sizeof(struct worker_note));
    worker->packets = queue_new(MAX_PACKETS, sizeof(struct packet *));
    pthread_mutex_init(&worker->lock, NULL);
    worker->next_orders = *orders;
    worker->published.progress_at = clock_now(setup->wall->clock);
    worker_configure(worker, settings);

    char name[ID_SIZE + 3];
    snprintf(name, sizeof(name), "ch:%s", setup->channel);
    worker->thread = thread_start(name, worker_main, worker);
    return worker;
}

void worker_finish(struct worker *worker)
{
    pthread_mutex_lock(&worker->lock);
    worker->finishing = true;
    pthread_mutex_unlock(&worker->lock);
    intake_wake(worker->setup.intake);
    pthread_join(worker->thread, NULL);
}

void worker_free(struct worker *worker)
{
    struct worker_note note;
    while (worker_take_note(worker, &note))
        worker_note_release(&note);
    queue_free(worker->notes);
    queue_free(worker->packets);
    free(worker->next_settings);
    pthread_mutex_destroy(&worker->lock);
    free(worker);
}

void worker_configure(struct worker *worker, const struct pipeline_settings *settings)
{
    struct pipeline_settings *copy = xcalloc(1, sizeof(*copy));
    *copy = *settings;
    pthread_mutex_lock(&worker->lock);
    free(worker->next_settings);
    worker->next_settings = copy;
    pthread_mutex_unlock(&worker->lock);
}

void worker_order(struct worker *worker, const struct worker_orders *orders)
{
    pthread_mutex_lock(&worker->lock);
    worker->next_orders = *orders;
    pthread_mutex_unlock(&worker->lock);
    intake_wake(worker->setup.intake);
}

void worker_request(struct worker *worker, enum worker_request request)
{
    pthread_mutex_lock(&worker->lock);
    bool known = worker->requests & request;
    worker->requests |= request;
    pthread_mutex_unlock(&worker->lock);
    if (!known)
        intake_wake(worker->setup.intake);
}

bool worker_take_note(struct worker *worker, struct worker_note *note)
{
    *note = (struct worker_note){.kind = NOTE_PACKET};
    return queue_pop(worker->notes, note, 0) == 0 ||
           queue_pop(worker->packets, &note->packet, 0) == 0;
}

void worker_note_release(struct worker_note *note)
{
    packet_unref(&note->packet);
    av_packet_free(&note->thumbnail);
    av_frame_free(&note->snapshot);
}

void worker_read_status(struct worker *worker, struct worker_status *status)
{
    pthread_mutex_lock(&worker->lock);
    *status = worker->published;
    bool running = !worker->finishing;
    pthread_mutex_unlock(&worker->lock);

    clockid_t clock;
    struct timespec used;
    if (running && pthread_getcpuclockid(worker->thread, &clock) == 0 &&
        clock_gettime(clock, &used) == 0)
        status->processor_time = used.tv_sec * SECOND + used.tv_nsec / 1000;
}

void worker_read_fault(struct worker *worker, char fault[ERROR_SIZE])
{
    pthread_mutex_lock(&worker->lock);
    text_copy(fault, ERROR_SIZE, worker->published.fault);
    pthread_mutex_unlock(&worker->lock);
}
