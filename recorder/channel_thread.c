/* The main thread's side of a runner. */
#include "recorder/channel_thread_private.h"

#include "common/queue.h"
#include "common/thread.h"

#include <stdlib.h>
#include <time.h>

#define MAX_NOTES   256
#define MAX_PACKETS 1024

struct runner *runner_start(const struct runner_setup *setup,
                            const struct pipeline_settings *settings,
                            const struct runner_orders *orders)
{
    struct runner *runner = xcalloc(1, sizeof(*runner));
    runner->setup = *setup;
    runner->notes = queue_new(MAX_NOTES, sizeof(struct runner_note));
    runner->packets = queue_new(MAX_PACKETS, sizeof(struct packet *));
    pthread_mutex_init(&runner->lock, NULL);
    runner->next_orders = *orders;
    runner->published.progress_at = clock_now(setup->wall->clock);
    runner_configure(runner, settings);

    char name[ID_SIZE + 3];
    snprintf(name, sizeof(name), "ch:%s", setup->channel);
    runner->thread = thread_start(name, runner_main, runner);
    return runner;
}

void runner_finish(struct runner *runner)
{
    pthread_mutex_lock(&runner->lock);
    runner->finishing = true;
    pthread_mutex_unlock(&runner->lock);
    intake_wake(runner->setup.intake);
}

bool runner_has_finished(struct runner *runner)
{
    return thread_join_within(runner->thread, 0);
}

void runner_free(struct runner *runner)
{
    struct runner_note note;
    while (runner_take_note(runner, &note))
        runner_note_release(&note);
    queue_free(runner->notes);
    queue_free(runner->packets);
    free(runner->next_settings);
    pthread_mutex_destroy(&runner->lock);
    free(runner);
}

void runner_configure(struct runner *runner, const struct pipeline_settings *settings)
{
    struct pipeline_settings *copy = xcalloc(1, sizeof(*copy));
    *copy = *settings;
    pthread_mutex_lock(&runner->lock);
    free(runner->next_settings);
    runner->next_settings = copy;
    pthread_mutex_unlock(&runner->lock);
}

void runner_order(struct runner *runner, const struct runner_orders *orders)
{
    pthread_mutex_lock(&runner->lock);
    runner->next_orders = *orders;
    pthread_mutex_unlock(&runner->lock);
    intake_wake(runner->setup.intake);
}

void runner_request(struct runner *runner, enum runner_request request)
{
    pthread_mutex_lock(&runner->lock);
    bool known = runner->requests & request;
    runner->requests |= request;
    pthread_mutex_unlock(&runner->lock);
    if (!known)
        intake_wake(runner->setup.intake);
}

bool runner_take_note(struct runner *runner, struct runner_note *note)
{
    *note = (struct runner_note){.kind = NOTE_PACKET};
    return queue_pop(runner->notes, note, 0) == 0 ||
           queue_pop(runner->packets, &note->packet, 0) == 0;
}

void runner_note_release(struct runner_note *note)
{
    packet_unref(&note->packet);
    json_decref(note->details);
    av_packet_free(&note->thumbnail);
    av_frame_free(&note->snapshot);
}

void runner_read_status(struct runner *runner, struct runner_status *status)
{
    pthread_mutex_lock(&runner->lock);
    *status = runner->published;
    bool running = !runner->finishing;
    pthread_mutex_unlock(&runner->lock);

    clockid_t clock;
    struct timespec used;
    if (running && pthread_getcpuclockid(runner->thread, &clock) == 0 &&
        clock_gettime(clock, &used) == 0)
        status->processor_time = used.tv_sec * SECOND + used.tv_nsec / 1000;
}

void runner_read_fault(struct runner *runner, char fault[ERROR_SIZE])
{
    pthread_mutex_lock(&runner->lock);
    text_copy(fault, ERROR_SIZE, runner->published.fault);
    pthread_mutex_unlock(&runner->lock);
}
