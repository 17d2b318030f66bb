#include "daemon/server.h"

#include "alerts/notifiers/mqtt.h"
#include "alerts/notifiers/webhooks.h"
#include "common/log.h"
#include "common/queue.h"
#include "common/thread.h"
#include "config/time_zone.h"
#include "daemon/supervisor.h"
#include "recorder/recorder.h"
#include "storage/storage.h"

#include <event2/event.h>
#include <event2/thread.h>
#include <malloc.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#define TRIM_PERIOD (2 * SECOND)

static const int signal_numbers[] = {SIGTERM, SIGINT, SIGHUP};

struct server {
    const struct server_plan *plan;
    struct event_base *loop;
    struct event *signals[ARRAY_LEN(signal_numbers)];
    struct recorder *recorder;
    struct webhooks *webhooks;
    struct mqtt *mqtt;
    struct api *api;
    struct supervisor *supervisor;
};

/* Listeners first, so that they hear all that the channels have to say. */
static void configure_parts(struct server *server, const struct config *config)
{
    config_log_warnings(config);
    if (config->recorder.channel_count == 0)
        log_warning("there is no [channel], so nothing is recorded; dvrd probe prints some");
    webhooks_configure(server->webhooks, &config->notify, server->api);
    mqtt_configure(server->mqtt, &config->notify.mqtt);
    recorder_configure(server->recorder, &config->recorder);
}

/* What can fail comes first, so that a refused config changes nothing. */
static int apply(struct server *server, struct config *config, struct error *err)
{
    if (strcmp(config->storage.state_dir, server->plan->config->storage.state_dir) != 0)
        return error_set(err, -EINVAL, "a new state_dir needs a restart");
    int status = api_reload(server->api, &config->api, err);
    if (status < 0)
        return status;
    log_set_level(config->log_level);
    time_zone_use(config->recorder.time_zone);
    storage_configure(recorder_storage(server->recorder), &config->storage);
    configure_parts(server, config);
    return 0;
}

static void reload(struct server *server)
{
    const char *path = server->plan->config_path;
    struct config *config = NULL;
    struct error err;
    supervisor_reloading();
    if (config_load(&config, path, &err) < 0 || apply(server, config, &err) < 0)
        log_error("cannot reload, so the running config stays: %s", err.message);
    else
        log_info("reloaded %s", path);
    config_free(config);
    supervisor_ready();
}

static void on_signal(evutil_socket_t number, short what UNUSED, void *context)
{
    struct server *server = context;
    if (number == SIGHUP && server->plan->config_path)
        reload(server);
    else
        event_base_loopbreak(server->loop);
}

/*
 * Viewers and restarted encoders leave holes in the heaps, which glibc would keep resident.
 * Trimming waits for every heap's lock, so it has a thread, which ends when the queue closes.
 */
static void *trim_heaps(void *queue)
{
    while (queue_pop(queue, &(char){0}, TRIM_PERIOD) == -ETIMEDOUT)
        malloc_trim(0);
    return NULL;
}

static void prepare_process(void)
{
    signal(SIGPIPE, SIG_IGN);
    umask(S_IWGRP | S_IRWXO);
    /* The usual 1024 descriptors are too few for hundreds of viewers. */
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = MAX(files.rlim_cur, MIN(files.rlim_max, 1 << 16));
        setrlimit(RLIMIT_NOFILE, &files);
    }
    /* Left to itself, glibc soon puts pictures in its heaps, which seldom shrink again. */
    mallopt(M_MMAP_THRESHOLD, 512 << 10);
    evthread_use_pthreads();
}

static int start(struct server *server, struct error *err)
{
    const struct server_plan *plan = server->plan;
    const struct config *config = plan->config;
    int status =
        recorder_open(&server->recorder, server->loop, &config->storage, &system_clock, err);
    if (status < 0 ||
        (plan->prepare && (status = plan->prepare(server->recorder, config, err)) < 0))
        return status;

    status = webhooks_open(&server->webhooks, server->loop, server->recorder,
                           config->storage.state_dir, err);
    if (status < 0)
        return status;

    struct api_services services = {
        .loop = server->loop,
        .wall = recorder_wallclock(server->recorder),
        .recorder = server->recorder,
        .storage = recorder_storage(server->recorder),
        .state = recorder_state(server->recorder),
        .webhooks = server->webhooks,
    };
    server->api = api_new(&config->api, &services);
    server->mqtt = mqtt_new(server->loop, server->recorder, config->storage.state_dir);
    configure_parts(server, config);
    server->supervisor = supervisor_new(server->loop, server->recorder);
    return plan->announce(server->api, err);
}

static void stop(struct server *server)
{
    supervisor_free(server->supervisor);
    if (server->recorder) {
        /* Footage first: whatever holds the rest up, the open segments are finished. */
        recorder_stop(server->recorder);
        storage_interrupt(recorder_storage(server->recorder));
    }
    bool api_is_idle = api_close(server->api);
    mqtt_free(server->mqtt);
    webhooks_close(server->webhooks);
    if (api_is_idle)
        recorder_close(server->recorder);
    else
        recorder_abandon(server->recorder);
}

int server_run(const struct server_plan *plan, struct error *err)
{
    prepare_process();
    log_set_level(plan->config->log_level);
    struct server server = {.plan = plan, .loop = must(event_base_new())};
    for (size_t i = 0; i < ARRAY_LEN(signal_numbers); i++) {
        server.signals[i] = must(evsignal_new(server.loop, signal_numbers[i], on_signal, &server));
        event_add(server.signals[i], NULL);
    }
    struct queue *trimming = queue_new(1, 1);
    pthread_t trimmer = thread_start("trim", trim_heaps, trimming);

    int status = start(&server, err);
    if (status == 0) {
        supervisor_ready();
        event_base_dispatch(server.loop);
        log_info("stopping");
    }
    stop(&server);
    queue_close(trimming);
    pthread_join(trimmer, NULL);
    queue_free(trimming);
    if (thread_any_running()) {
        /* It could wake at any moment, so neither we nor the libraries may tidy up. */
        if (status < 0)
            log_error("%s", err->message);
        _exit(status < 0 ? EXIT_FAILURE : EXIT_SUCCESS);
    }

    for (size_t i = 0; i < ARRAY_LEN(signal_numbers); i++)
        event_free(server.signals[i]);
    event_base_free(server.loop);
    return status;
}
