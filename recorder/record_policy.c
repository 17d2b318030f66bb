#include "recorder/record_policy.h"

/* A detector may take this long to be sure, and then dates its event back. */
#define DETECTION_DELAY (4 * SECOND)
/* Pre-roll starts at a keyframe, so this is how much longer than asked it can be. */
#define PRE_ROLL_KEYFRAME_DISTANCE (2 * SECOND)

void gate_trigger(struct gate *gate, unsigned trigger, bool active, int64_t time)
{
    unsigned bit = 1U << trigger;
    if (active) {
        if (!gate->triggers)
            gate->wanted_from = time - gate->policy.pre_roll;
        gate->triggers |= bit;
    } else if (gate->triggers & bit) {
        gate->triggers &= ~bit;
        gate->wanted_until = MAX(gate->wanted_until, time + gate->policy.post_roll);
    }
}

static void close_gate(struct gate *gate)
{
    if (gate->open)
        writer_stop(gate->writer);
    gate->open = false;
}

static bool open_gate(struct gate *gate)
{
    bool wants_keyframe = false;
    reel_trim(&gate->held, gate->wanted_from);
    for (size_t i = 0; i < gate->held.count; i++)
        wants_keyframe |= writer_write(gate->writer, gate->held.packets[i]);
    reel_clear(&gate->held);
    gate->open = true;
    return wants_keyframe;
}

static bool hold(struct gate *gate, struct packet *packet)
{
    struct reel *held = &gate->held;
    reel_add(held, packet);
    if (packet_is_keyframe(packet))
        reel_trim(held, packet->pts - gate->policy.pre_roll - DETECTION_DELAY);
    return held->count == 0 || packet->pts - held->last_keyframe >= PRE_ROLL_KEYFRAME_DISTANCE;
}

bool gate_pass(struct gate *gate, struct packet *packet)
{
    if (gate->policy.mode == RECORD_OFF) {
        gate_stop(gate);
        return false;
    }
    bool wanted = gate->policy.mode == RECORD_CONTINUOUS || gate->triggers ||
                  packet->pts < gate->wanted_until;
    /* Closing at a keyframe lets the next pre-roll begin exactly where this recording ends. */
    if (!wanted && packet_is_keyframe(packet))
        close_gate(gate);
    if (!wanted && !gate->open)
        return hold(gate, packet);

    bool wants_keyframe = !gate->open && open_gate(gate);
    return writer_write(gate->writer, packet) || wants_keyframe || !wanted;
}

void gate_stop(struct gate *gate)
{
    close_gate(gate);
    reel_clear(&gate->held);
}
