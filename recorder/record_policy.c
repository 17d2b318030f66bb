#include "recorder/record_policy.h"

/* A detector may take this long to be sure, and then dates its event back. */
#define DETECTION_DELAY (4 * SECOND)
/* Pre-roll starts at a keyframe, so this is how much longer than asked it can be. */
#define PRE_ROLL_KEYFRAME_DISTANCE (2 * SECOND)

void record_policy_trigger(struct record_policy *policy, unsigned trigger, bool active,
                           int64_t time)
{
    unsigned bit = 1U << trigger;
    if (active) {
        int64_t from = time - policy->rules.pre_roll;
        bool waiting = policy->triggers || policy->triggered;
        policy->wanted_from = waiting ? MIN(policy->wanted_from, from) : from;
        policy->triggered = true;
        policy->triggers |= bit;
    } else if (policy->triggers & bit) {
        policy->triggers &= ~bit;
        policy->wanted_until = MAX(policy->wanted_until, time + policy->rules.post_roll);
    }
}

static void stop_writing(struct record_policy *policy)
{
    if (policy->writing)
        writer_stop(policy->writer);
    policy->writing = false;
}

static bool start_writing(struct record_policy *policy)
{
    bool wants_keyframe = false;
    packet_buffer_trim(&policy->held, policy->wanted_from);
    for (size_t i = 0; i < policy->held.list.count; i++)
        wants_keyframe |= writer_write(policy->writer, policy->held.list.packets[i]);
    packet_buffer_clear(&policy->held);
    policy->writing = true;
    return wants_keyframe;
}

/* A trigger that is found late may have ended already, and its footage is still to be written. */
static bool holds_wanted(const struct record_policy *policy)
{
    return policy->triggered && policy->held.list.count > 0;
}

static bool hold(struct record_policy *policy, struct packet *packet)
{
    struct packet_buffer *held = &policy->held;
    packet_buffer_add(held, packet);
    if (packet_is_keyframe(packet))
        packet_buffer_trim(held, packet->pts - policy->analysis_lag - policy->rules.pre_roll -
                                     DETECTION_DELAY);
    return held->list.count == 0 || packet->pts - held->last_keyframe >= PRE_ROLL_KEYFRAME_DISTANCE;
}

bool record_policy_pass(struct record_policy *policy, struct packet *packet)
{
    if (policy->rules.mode == RECORD_OFF) {
        record_policy_stop(policy);
        return false;
    }
    bool wanted = policy->rules.mode == RECORD_CONTINUOUS || policy->triggers ||
                  holds_wanted(policy) || packet->pts < policy->wanted_until;
    policy->triggered = false;
    /* Stopping at a keyframe lets the next pre-roll begin exactly where this recording ends. */
    if (!wanted && packet_is_keyframe(packet))
        stop_writing(policy);
    if (!wanted && !policy->writing)
        return hold(policy, packet);

    bool wants_keyframe = !policy->writing && start_writing(policy);
    return writer_write(policy->writer, packet) || wants_keyframe || !wanted;
}

void record_policy_stop(struct record_policy *policy)
{
    if (holds_wanted(policy) && policy->rules.mode != RECORD_OFF)
        start_writing(policy);
    policy->triggered = false;
    stop_writing(policy);
    packet_buffer_clear(&policy->held);
}
