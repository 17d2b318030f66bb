#include "config/reloader.h"

#include "common/log.h"
#include "common/queue.h"
#include "common/worker.h"

#include <event2/event.h>
#include <stdlib.h>

#define MOST_WAITING  16
#define CLOSE_TIMEOUT SECOND

struct reload_request {
    reload_done_fn *done;
    void *context;
};

struct reloader {
    const char *path;
    config_apply_fn *apply;
    void *context;
    struct queue *waiting;
    struct reload_request current; /* done is NULL if there is none */

    struct worker worker;
    atomic_bool must_load;
    struct event *loaded;
    /* The worker has these from must_load until loaded. */
    struct config *config; /* NULL if loading failed */
    struct error failure;
};

static void load_when_asked(void *argument)
{
    struct reloader *reloader = argument;
    while (worker_rest(&reloader->worker, DAY)) {
        if (!atomic_exchange(&reloader->must_load, false))
            continue;
        config_load(&reloader->config, reloader->path, &reloader->failure);
        event_active(reloader->loaded, EV_READ, 0);
    }
}

static void start_next(struct reloader *reloader)
{
    if (reloader->current.done || queue_pop(reloader->waiting, &reloader->current, 0) < 0)
        return;
    reloader->must_load = true;
    worker_kick(&reloader->worker);
}

static void on_loaded(evutil_socket_t fd UNUSED, short what UNUSED, void *context)
{
    struct reloader *reloader = context;
    bool applied = reloader->config &&
                   reloader->apply(reloader->context, reloader->config, &reloader->failure) == 0;
    config_free(reloader->config);
    reloader->config = NULL;
    reloader->current.done(reloader->current.context, applied ? NULL : &reloader->failure);
    reloader->current.done = NULL;
    start_next(reloader);
}

int reloader_request(struct reloader *reloader, reload_done_fn *done, void *context,
                     struct error *err)
{
    if (queue_push(reloader->waiting, &(struct reload_request){done, context}) < 0)
        return error_set(err, -EBUSY, "%s is still being read, and %d more reloads are waiting",
                         reloader->path, MOST_WAITING);
    start_next(reloader);
    return 0;
}

struct reloader *reloader_new(struct event_base *loop, const char *path, config_apply_fn *apply,
                              void *context)
{
    struct reloader *reloader = xcalloc(1, sizeof(*reloader));
    reloader->path = path;
    reloader->apply = apply;
    reloader->context = context;
    reloader->waiting = queue_new(MOST_WAITING, sizeof(struct reload_request));
    reloader->loaded = must(event_new(loop, -1, 0, on_loaded, reloader));
    worker_start(&reloader->worker, "config", load_when_asked, reloader);
    return reloader;
}

void reloader_free(struct reloader *reloader)
{
    if (!reloader)
        return;
    if (!worker_join(&reloader->worker, real_now() + CLOSE_TIMEOUT)) {
        log_warning("stopping while %s is still being read", reloader->path);
        return;
    }
    config_free(reloader->config);
    event_free(reloader->loaded);
    queue_free(reloader->waiting);
    free(reloader);
}
