/*
 * A channel's thread: takes what the source delivers through the pipeline and the gate to storage.
 * It touches no disk and no socket. The main thread makes every call here, and none of them waits
 * but worker_finish().
 */
#pragma once

#include "common/wallclock.h"
#include "recorder/gate.h"
#include "recorder/intake.h"
#include "recorder/settings.h"

#include <libavcodec/packet.h>

struct worker_setup {
    const char *channel;
    struct storage *storage;
    const struct wallclock *wall;
    struct intake *intake;
    /* There is something for worker_take_note(), or its fault has changed. On its thread. */
    void (*wake)(void *context);
    void *context;
};

/* What the worker should be doing. */
struct worker_orders {
    struct gate_policy policy;
    bool watched;
    bool external; /* an external event is under way */
    bool reencode; /* a camera's own packets must not be stored */
};

/* Something that it should do once. */
enum worker_request {
    WORKER_KEYFRAME = 1 << 0,
    WORKER_SNAPSHOT = 1 << 1,
    WORKER_SOURCE_STOPPED = 1 << 2,
    WORKER_PULSE = 1 << 3,        /* record as for an external event, however short it turns out */
    WORKER_NEW_AUDIENCE = 1 << 4, /* start the watchers' packets from a keyframe */
};

struct worker_note {
    enum {
        NOTE_PACKET,
        NOTE_DETECTION,
        NOTE_SNAPSHOT
    } kind;
    struct packet *packet;
    struct detection detection;
    AVPacket *thumbnail; /* with a detection; may be NULL */
    AVFrame *snapshot;   /* NULL if there is no picture */
};

struct worker_status {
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

struct worker;

/* What setup points to must outlive the worker. The other arguments are copied. */
struct worker *worker_start(const struct worker_setup *setup,
                            const struct pipeline_settings *settings,
                            const struct worker_orders *orders);
/* Works off the intake and ends the recording. Its last notes can be taken afterwards. */
void worker_finish(struct worker *worker);
void worker_free(struct worker *worker);

void worker_configure(struct worker *worker, const struct pipeline_settings *settings);
void worker_order(struct worker *worker, const struct worker_orders *orders);
void worker_request(struct worker *worker, enum worker_request request);

/* The caller owns what is in the note: see worker_note_release(). */
bool worker_take_note(struct worker *worker, struct worker_note *note);
void worker_note_release(struct worker_note *note);

void worker_read_status(struct worker *worker, struct worker_status *status);
/* Only the fault, which is cheaper. */
void worker_read_fault(struct worker *worker, char fault[ERROR_SIZE]);
