#include "storage/state/audit_writer.h"

#include "common/jobs.h"
#include "common/log.h"
#include "common/worker.h"
#include "storage/state/private.h"

#include <event2/event.h>
#include <stdlib.h>
#include <sys/queue.h>

#define MOST_WAITING  4096
#define MOST_FAILED   1024
#define CLOSE_TIMEOUT (5 * SECOND)

static const struct job_lane lane = {"audit", .threads = 1, .backlog = MOST_WAITING,
                                     .drains = true};
static const struct timeval retry_period = {.tv_sec = 2};

struct audit_write {
    struct audit_writer *writer;
    struct audit_entry entry;
    struct job job;
    int tries, result;
    void (*tried)(void *context);
    void *context;
    STAILQ_ENTRY(audit_write) link;
};

struct audit_writer {
    struct state *state;
    struct jobs *jobs;
    struct event *retry; /* NULL once it is closing */
    STAILQ_HEAD(, audit_write) failed;
    int failed_count;
};

static void drop(struct audit_write *write)
{
    log_error("the audit log cannot be written, and misses: %s by %s: %s", write->entry.action,
              write->entry.actor, write->entry.detail);
    free(write);
}

static bool submit(struct audit_write *write)
{
    bool accepted = jobs_submit(write->writer->jobs, 0, &write->job);
    if (!accepted)
        drop(write);
    return accepted;
}

/* One at a time, so that new entries do not wait behind many tries that fail. */
static void retry_oldest(evutil_socket_t fd UNUSED, short what UNUSED, void *context)
{
    struct audit_writer *writer = context;
    struct audit_write *write = STAILQ_FIRST(&writer->failed);
    if (!write)
        return;
    STAILQ_REMOVE_HEAD(&writer->failed, link);
    writer->failed_count--;
    submit(write);
}

static void try_to_write(void *context)
{
    struct audit_write *write = context;
    struct error err;
    write->result = audit_add(write->writer->state, &write->entry, &err);
    if (write->tries++ == 0 && write->result < 0)
        log_warning("cannot add to the audit log (%s by %s): %s", write->entry.action,
                    write->entry.actor, err.message);
}

static void after_try(void *context)
{
    struct audit_write *write = context;
    struct audit_writer *writer = write->writer;
    if (write->tries == 1 && write->tried)
        write->tried(write->context);
    if (write->result == 0) {
        free(write);
        retry_oldest(-1, 0, writer);
    } else if (!writer->retry || writer->failed_count == MOST_FAILED) {
        drop(write);
    } else {
        if (write->tries == 1)
            STAILQ_INSERT_TAIL(&writer->failed, write, link);
        else
            STAILQ_INSERT_HEAD(&writer->failed, write, link);
        writer->failed_count++;
        event_add(writer->retry, &retry_period);
    }
}

struct audit_write *audit_writer_add(struct audit_writer *writer, const struct audit_entry *entry)
{
    struct audit_write *write = xcalloc(1, sizeof(*write));
    write->writer = writer;
    write->entry = *entry;
    write->entry.time = clock_utc(writer->state->clock);
    write->job = (struct job){.context = write, .run = try_to_write, .done = after_try};
    return submit(write) ? write : NULL;
}

void audit_write_notify(struct audit_write *write, void (*tried)(void *context), void *context)
{
    if (!write)
        return;
    write->tried = tried;
    write->context = context;
}

struct audit_writer *audit_writer_new(struct event_base *loop, struct state *state)
{
    struct audit_writer *writer = xcalloc(1, sizeof(*writer));
    writer->state = state;
    writer->jobs = jobs_new(loop, &lane, 1);
    writer->retry = must(evtimer_new(loop, retry_oldest, writer));
    STAILQ_INIT(&writer->failed);
    return writer;
}

bool audit_writer_close(struct audit_writer *writer)
{
    if (!writer)
        return true;
    event_free(writer->retry);
    writer->retry = NULL;
    while (writer->failed_count)
        retry_oldest(-1, 0, writer);
    if (!jobs_close(writer->jobs, real_now() + CLOSE_TIMEOUT))
        return false;
    free(writer);
    return true;
}
