/*
 * The recording policy: which of a channel's packets go to storage. For one thread; times are
 * those of the packets.
 */
#pragma once

#include "recorder/packet_buffer.h"
#include "recorder/schedule.h"
#include "storage/write/writer.h"

/* Set writer and zero the rest to start. The rules may be changed between calls. */
struct record_policy {
    struct writer *writer;
    struct record_rules {
        enum record_mode mode;
        int64_t pre_roll, post_roll;
    } rules;
    int64_t analysis_lag; /* how far the detectors may be behind; the caller keeps it up to date */

    bool writing;
    bool triggered;       /* since the last packet, even if it has ended again */
    unsigned triggers;    /* a bit for each that is under way */
    int64_t wanted_from;  /* the span that triggers have asked for, */
    int64_t wanted_until; /* which has no end while one is under way */
    struct packet_buffer held;
};

/* A trigger, numbered from 0 to 31, began or ended at that time. */
void record_policy_trigger(struct record_policy *policy, unsigned trigger, bool active,
                           int64_t time);

/* The packet is lent. Returns whether it wants a keyframe soon. */
bool record_policy_pass(struct record_policy *policy, struct packet *packet);

/* The stream has stopped: ends the recording and forgets the pre-roll. */
void record_policy_stop(struct record_policy *policy);
