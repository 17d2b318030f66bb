/*
 * A channel's thread: takes what the source delivers through the pipeline and the gate to storage.
 * It touches no disk and no socket. The main thread makes every call here, and none of them waits.
 */
#pragma once

#include "common/wallclock.h"
#include "recorder/frame_queue.h"
#include "recorder/record_policy.h"
#include "recorder/settings.h"

#include <libavcodec/packet.h>

struct runner_setup {
    const char *channel;
    struct storage *storage;
    const struct wallclock *wall;
    struct intake *intake;
    /* There is something for runner_take_note(), or its fault has changed. On its thread. */
    void (*wake)(void *context);
    void *context;
};

/* What the runner should be doing. */
struct runner_orders {
    struct gate_policy policy;
    bool watched;
    bool external; /* an external event is under way */
    bool reencode; /* a camera's own packets must not be stored */
    bool crowded;  /* yield to the main thread and to storage */
};

/* Something that it should do once. */
enum runner_request {
    RUNNER_KEYFRAME = 1 << 0,
    RUNNER_SNAPSHOT = 1 << 1,
    RUNNER_SOURCE_STOPPED = 1 << 2,
    RUNNER_PULSE = 1 << 3,        /* record as for an external event, however short it turns out */
    RUNNER_NEW_AUDIENCE = 1 << 4, /* start the watchers' packets from a keyframe */
};

struct runner_note {
    enum {
        NOTE_PACKET,
        NOTE_DETECTION,
        NOTE_SNAPSHOT
    } kind;
    struct packet *packet;
    struct detection detection;
    json_t *details;     /* with a detection: those of its event */
    AVPacket *thumbnail; /* with a detection; may be NULL */
    AVFrame *snapshot;   /* NULL if there is no picture */
};

struct runner_status {
    int64_t progress_at; /* when it last came round, monotonic */
    bool passthrough, recording, sound;
    int width, height;
    AVRational pixel_aspect;
    struct activity_grid activity;
    uint64_t bytes_encoded;
    int64_t processor_time;
    struct pipeline_stats pipeline;
    char fault[ERROR_SIZE]; /* why pictures cannot be encoded; empty while they can */
};

struct runner;

/* What setup points to must outlive the runner. The other arguments are copied. */
struct runner *runner_start(const struct runner_setup *setup,
                            const struct pipeline_settings *settings,
                            const struct runner_orders *orders);
/* Works off the intake and ends the recording. */
void runner_finish(struct runner *runner);
/* Once this has said yes, take its last notes and free it. */
bool runner_has_finished(struct runner *runner);
void runner_free(struct runner *runner);

void runner_configure(struct runner *runner, const struct pipeline_settings *settings);
void runner_order(struct runner *runner, const struct runner_orders *orders);
void runner_request(struct runner *runner, enum runner_request request);

/* The caller owns what is in the note: see runner_note_release(). */
bool runner_take_note(struct runner *runner, struct runner_note *note);
void runner_note_release(struct runner_note *note);

void runner_read_status(struct runner *runner, struct runner_status *status);
/* Only the fault, which is cheaper. */
void runner_read_fault(struct runner *runner, char fault[ERROR_SIZE]);
