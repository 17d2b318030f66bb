/* The threads on which the steps of a request run. */
#pragma once

#include "common/jobs.h"

enum lane {
    LANE_MAIN,     /* the event loop: may call the recorder, must not block */
    LANE_ACCESS,   /* one thread for credentials, which no slow query or write can hold up */
    LANE_DATABASE, /* for queries and small writes */
    LANE_MEDIA,    /* for decoding and encoding */
    LANE_FOOTAGE,  /* for reading segments, which may meet a stalled disk */
    LANE_ARCHIVE,  /* for the reads that LANE_FOOTAGE refuses with -EREMOTE */
    LANE_PASSWORD, /* one thread, which bounds the memory that Argon2id takes */
    LANE_STRANGER, /* another, for logins from addresses that are new to the name */
    LANE_COUNT,
};

struct jobs *lanes_start(struct event_base *loop);
